import { Random } from "@shoal/data";
import { checkOptions } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { expect, it, vi } from "vitest";
import { readNetwork } from "../src/input/affinities.js";
import { depSchema } from "../src/options.js";

// The engine sizes its chunks by the stated cost, and keeps cheap passes on the calling thread.
it.each([2, 25])("states the cost of sorting all neighbours, with %i columns", (columns) => {
  const size = 400;
  const random = new Random(1);
  const points = Array.from({ length: size }, () =>
    Array.from({ length: columns }, () => random.uniform()),
  );
  return withWorkspace({}, points, async (work) => {
    const run = vi.spyOn(work, "run");
    await readNetwork(work, points, checkOptions(depSchema, { graph: "full" }));
    const searches = run.mock.calls.filter(([name]) => /searchTree|scanCells/.test(name));
    // Sorting a row's neighbours takes several steps for each of size·log₂(size) comparisons.
    expect(searches.reduce((sum, [, , cost]) => sum + cost, 0)).toBeGreaterThan(
      4 * size * Math.log2(size),
    );
  });
});
