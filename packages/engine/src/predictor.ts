// The `predict` method of results.
import type { Points } from "@shoal/data";
import { checkOptions, requireColumns } from "@shoal/data/internal";
import { type RunOptions, inheritOptions, runSchema, withWorkspace } from "./call.js";
import type { Rows, Table, Workspace } from "./workspace.js";

export interface Predictor {
  /** The cluster of each new point. */
  predict(points: Points, options?: RunOptions): Promise<Int32Array>;
}

/**
 * Gives a result its `predict`, which runs on the engine of the call that made it. The method is not
 * enumerable, so that results can be compared, cloned and turned into JSON.
 */
export function withPredict<Result extends object>(
  result: Result,
  { engine }: RunOptions,
  columns: number,
  label: (work: Workspace, rows: Rows) => Promise<Table<Int32Array> | Int32Array>,
): Result & Predictor {
  const predict: Predictor["predict"] = async (points, options) =>
    withWorkspace(
      inheritOptions(checkOptions(runSchema, options), { engine }),
      points,
      async (work) => {
        const rows = await work.load(points);
        requireColumns(rows.columns, columns);
        return work.deliver(await label(work, rows));
      },
    );
  return Object.defineProperty(result, "predict", { value: predict }) as Result & Predictor;
}
