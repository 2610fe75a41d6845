import type { DensePoints, Points } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";

const LARGE = 2 ** 20;

/** Moves large points into the engine, so that they are not held twice while it works. They are gone afterwards. */
export async function handOver(
  points: DensePoints | undefined,
  { engine, signal }: RunOptions,
): Promise<Points | undefined> {
  if (!points || !engine || points.data.length < LARGE) return points;
  const dataset = await engine.dataset(points, { signal });
  // Memory that is sent to a closed port is freed at once, with no wait for the garbage collector.
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(undefined, [points.data.buffer as ArrayBuffer]);
  return dataset;
}
