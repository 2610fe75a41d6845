import type { Points } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { nearestTo } from "@shoal/neighbours/internal";

/** Each query's nearest points, where neither are resident. */
export async function nearestOf(
  work: Workspace,
  points: Points,
  queries: Points,
  count = 1,
  metric: Metric = "euclidean",
): ReturnType<typeof nearestTo> {
  const [known, asked] = [await work.load(points), await work.load(queries)];
  const lists = await nearestTo(work, known, asked, count, metric);
  for (const held of [known, asked]) held.release();
  return lists;
}
