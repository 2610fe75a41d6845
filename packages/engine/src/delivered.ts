import type { Labelling } from "@shoal/data/internal";
import type { Workspace } from "./workspace.js";

/** The labelling as a result has it: see `Workspace.deliver`. */
export async function delivered<T extends Labelling>(work: Workspace, labelling: T): Promise<T> {
  return { ...labelling, labels: await work.deliver(labelling.labels) };
}
