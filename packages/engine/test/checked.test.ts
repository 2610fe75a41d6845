import { TOTALS, tileScratchBytes } from "@shoal/core-wasm";
import { describe, expect, it, onTestFinished } from "vitest";
import { createEngine } from "../src/index.js";
import { scratch, sum, withWorkspace } from "../src/internal.js";

const [count, columns, k] = [100_000, 12, 5];
const points = {
  data: new Float64Array(count * columns).map((_, at) => Math.sin(at)),
  rows: count,
  columns,
};

// These fail if `npm run test:checked` does not really put the checked kernels under the engine.
describe.runIf(process.env.SHOAL_CHECKED).each([1, 2])(
  "checked passes on %i threads",
  (threads) => {
    function assign(change) {
      const engine = createEngine({ threads });
      onTestFinished(() => engine.close());
      return withWorkspace({ engine }, points, async (work) => {
        const rows = await work.load(points);
        return work.run("assign", rows, k * columns, {
          centroids: points.data.slice(0, k * columns),
          k,
          labels: work.table(Int32Array, count),
          totals: sum(k * (columns + TOTALS.sums)),
          changed: sum(1),
          scratch: scratch(tileScratchBytes(k, rows)),
          ...change(work),
        });
      });
    }

    it("run with the right sizes", () => assign(() => ({})));

    it.each([
      ["scratch", () => scratch(tileScratchBytes(k, { columns, sparse: true }) - 1024)],
      ["totals", () => sum(k * (columns + TOTALS.sums) - 1)],
      ["labels", (work) => work.table(Int32Array, count - 1)],
      ["centroids", () => points.data.slice(1, k * columns)],
    ])("refuse %s of too small a size", (name, make) =>
      expect(assign((work) => ({ [name]: make(work) }))).rejects.toThrow(`of ${name}, which has`),
    );
  },
);
