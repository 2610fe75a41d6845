import { type Rows, type Workspace, inSafeRange, sum } from "@shoal/engine/internal";
import type { GraphSettings } from "./options.js";

/** Rows ready for an affinity, and the settings in their units. */
export async function prepareRows(
  work: Workspace,
  loaded: Rows,
  settings: GraphSettings,
): Promise<[Rows, GraphSettings]> {
  if (settings.affinity === "cosine") {
    const rows = await work.writable(loaded);
    await work.run("normalize", rows, 2 * rows.rowLength, { zeroRows: sum(1) });
    return [Object.assign(rows, { magnitude: 1 }), settings];
  }
  const { rows, scale } = await inSafeRange(work, loaded);
  const { radius, bandwidth } = settings;
  return [
    rows,
    { ...settings, radius: radius && radius * scale, bandwidth: bandwidth && bandwidth * scale },
  ];
}
