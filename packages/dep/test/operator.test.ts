import { Random } from "@shoal/data";
import { checkOptions } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { asSparse } from "@shoal/generators";
import { Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { readNetwork } from "../src/input/affinities.js";
import { measureDependence } from "../src/dependence-clustering.js";
import { dependenceBetween } from "../src/operator/dependence.js";
import { depSchema } from "../src/options.js";
import { randomWalk } from "../src/operator/walk.js";

/** Equations 1 to 3, with whole matrices. */
function denseFormula(affinity, prior, steps, margin) {
  const walk = affinity.clone().divColumnVector(affinity.sum("row")).mpow(steps);
  const arrivals = Matrix.rowVector(prior)
    .div(prior.reduce((a, b) => a + b))
    .mmul(walk);
  const ratios = walk.clone().divRowVector(arrivals);
  return ratios
    .clone()
    .add(ratios.transpose())
    .div(2)
    .sub(1 + margin);
}

const cases = Array.from({ length: 24 }, (_, seed) => ({
  seed,
  steps: 1 + (seed % 3),
  documents: seed % 2 === 1,
  denseSize: seed < 12 ? 0 : 400,
}));

it.each(cases)("equals the dense formula for %o", async ({ seed, steps, documents, denseSize }) => {
  const random = new Random(seed);
  const size = 5 + random.below(20);
  const rows = Array.from({ length: size }, () =>
    Array.from({ length: 30 }, (_, j) =>
      j === 0 || random.uniform() < 0.2 ? 0.1 + random.uniform() : 0,
    ),
  );
  const unit = new Matrix(rows.map((row) => row.map((value) => value / Math.hypot(...row))));
  const affinity = unit.mmul(unit.transpose());
  for (let i = 0; i < size; i++) affinity.set(i, i, 0);
  const prior = rows.map(() => 0.2 + random.uniform());
  const margin = random.uniform();

  const input = documents ? asSparse(rows) : { similarity: affinity };
  const settings = checkOptions(depSchema, { steps, margin, prior, degreeWeight: 0 });
  const entries = await withWorkspace(settings, input, async (work) => {
    const network = await readNetwork(work, input, settings);
    const walk = await randomWalk(work, network, steps, denseSize);
    const { dependence } = await measureDependence(walk, network, settings);
    return dependenceBetween(dependence, Int32Array.from(rows.keys()), size);
  });
  expect([...entries]).toEqual(
    denseFormula(affinity, prior, steps, margin)
      .to1DArray()
      .map((value) => expect.closeTo(value, 5)),
  );
});
