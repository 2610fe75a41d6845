import {
  conformsAsModel,
  conformsOnGraphs,
  conformsOnPoints,
  graphAt,
  pointsAt,
  runsInEveryHost,
} from "@shoal/conformance";
import { Affect } from "../src/index.js";

/** Two steps on the same snapshot, so that smoothing takes part. */
const twice = async (snapshot, options) => {
  const model = new Affect(options);
  await model.step(snapshot());
  return model.step(snapshot());
};

conformsOnPoints({
  name: "Affect",
  cluster: (points, options) => twice(() => ({ points }), options),
  manyRows: 70_000,
});
conformsOnGraphs({
  name: "Affect",
  cluster(graph, options) {
    const repeatable =
      Symbol.iterator in (graph.edges ?? {}) ? { ...graph, edges: [...graph.edges] } : graph;
    return twice(() => repeatable, options);
  },
});

for (const [name, snapshotAt, options] of [
  ["points", pointsAt, { memory: 1 }],
  ["graph", graphAt, {}],
  ["filter", graphAt, { forgetting: "linear", filterLength: 3 }],
]) {
  conformsAsModel({
    name: `Affect (${name})`,
    create: () => new Affect({ k: 3, ...options }),
    load: Affect.load,
    advance: (model, step, run) => model.step(snapshotAt(step), run),
    feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
    fixtures: [new URL(`fixtures/${name}-version-1.shoal`, import.meta.url)],
  });
}

runsInEveryHost("@shoal/affect", 150_000, "new shoal.Affect({ k: 3 }).step({ points })");
