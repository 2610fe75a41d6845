import {
  conformsAsModel,
  conformsOnGraphs,
  conformsOnPoints,
  conformsUnderTurnover,
  graphAt,
  keepsItsMetric,
  keepsTwinsTogether,
  pointsAt,
} from "@shoal/conformance";
import { spectral } from "@shoal/spectral";
import { inspect } from "node:util";
import { Affect } from "../src/index.js";
import { graphSeries, switching } from "./series.js";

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
  takesMetric: true,
});
conformsOnGraphs({
  manyNodes: 45_000,
  name: "Affect",
  cluster(graph, options) {
    const repeatable =
      Symbol.iterator in (graph.edges ?? {}) ? { ...graph, edges: [...graph.edges] } : graph;
    return twice(() => repeatable, options);
  },
});

for (const [name, snapshotAt, options] of [
  ["points", pointsAt, { forgetting: "adaptive", memory: 1 }],
  ["graph", graphAt, { forgetting: "adaptive" }],
  ["filter", graphAt, { forgetting: "linear", filterLength: 3 }],
]) {
  conformsAsModel({
    name: `Affect (${name})`,
    create: () => new Affect({ k: 3, ...options }),
    load: Affect.load,
    advance: (model, step, run) => model.step(snapshotAt(step), run),
    feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
    fixtures: [1, 2, 3].map(
      (version) => new URL(`fixtures/${name}-version-${version}.shoal`, import.meta.url),
    ),
  });
}

// So many nodes move that each step leaves a proposal for the next to check.
const moving = graphSeries({ groups: switching(150, 3, 0.3, 6), mixing: 0.1 });
conformsAsModel({
  name: "Affect (predictive)",
  create: () => new Affect({ maxClusters: 5 }),
  load: Affect.load,
  advance: (model, step, run) => model.step(moving[step].snapshot, run),
  feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
  fixtures: [new URL("fixtures/predictive-version-3.shoal", import.meta.url)],
});

const bySpectral = async ({ matrix, k }) => (await spectral({ similarity: matrix }, { k })).labels;

for (const [name, input, options] of [
  ["Affect", "graphs", (k) => ({ k })],
  ["Affect by k-means", "graphs", (k) => ({ k, method: "kmeans" })],
  ["Affect by the caller's method", "graphs", (k) => ({ k, method: bySpectral })],
  ["Affect choosing k", "graphs", (k) => ({ maxClusters: k + 1 })],
  ["Affect with a filter", "graphs", (k) => ({ k, forgetting: "linear" })],
  ["Affect", "points", (k) => ({ k })],
  ["Affect with memory", "points", (k) => ({ k, memory: 10 })],
  ["Affect with memory, choosing k", "points", (k) => ({ maxClusters: k + 1, memory: 10 })],
  ["Affect with memory, Gaussian", "points", (k) => ({ k, memory: 10, affinity: "gaussian" })],
]) {
  conformsUnderTurnover({ name, input, create: (k) => new Affect(options(k)) });
}

for (const [options, jitter] of [
  [{}],
  [{ method: "spectral" }],
  [{ method: ({ ids }) => ids.map((id) => Math.floor(id / 10_000)) }],
  [{ affinity: "cosine", graph: "full" }],
  [{ affinity: "gaussian", method: "kmeans" }],
  [{ affinity: "gaussian" }, 1e-7],
]) {
  const create = (k) => new Affect({ k, forgetting: 0.8, ...options });
  keepsTwinsTogether({ name: `Affect with ${inspect(options)}`, create }, jitter);
}

keepsItsMetric("Affect", (options) => new Affect({ ...options, memory: 2 }), Affect.load);
