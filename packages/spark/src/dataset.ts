import { withWorkspace } from "@shoal/engine/internal";
import { Call, type Cluster } from "./call.js";
import type { RemoteRows } from "./residents.js";
import type { SparkWorkspace } from "./workspace.js";

/** Makes a Dataset: rows that stay on the executors after the call ends, until they are released. */
export function datasetOf(
  cluster: Cluster,
  signal: AbortSignal | undefined,
  place: (work: SparkWorkspace) => Promise<RemoteRows>,
): Promise<RemoteRows> {
  return withWorkspace({ engine: cluster.engine, signal }, undefined, async (work) => {
    const rows = await place(work as SparkWorkspace);
    (work as SparkWorkspace).call.owned.delete(rows);
    rows.free = () => {
      void new Call(cluster).ledger(rows.rows).close([rows.id]);
      cluster.bridge.forget(rows.id);
    };
    return rows;
  });
}
