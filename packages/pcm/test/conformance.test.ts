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
import { Pcm, Pcq } from "../src/index.js";

for (const Model of [Pcm, Pcq]) {
  const { name } = Model;
  conformsOnPoints({
    name,
    cluster: async (points, options) => new Model(options).step({ points }),
    manyRows: 5000,
    takesMetric: true,
  });
  conformsOnGraphs({
    name,
    manyNodes: 45_000,
    cluster: async (graph, options) => new Model(options).step(graph),
  });
  for (const input of ["graphs", "points"])
    conformsUnderTurnover({ name, input, create: (k) => new Model({ k }) });
  for (const [affinity, jitter] of [["dot"], ["cosine"], ["gaussian", 1e-7]]) {
    const create = (k) => new Model({ k, affinity, changeParameter: 0.8 });
    keepsTwinsTogether({ name: `${name} (${affinity})`, create }, jitter);
  }
  keepsItsMetric(name, (options) => new Model(options), Model.load);
  for (const [kind, snapshotAt, options] of [
    ["points", pointsAt, { affinity: "dot" }],
    ["graph", graphAt, {}],
  ]) {
    conformsAsModel({
      name: `${name} (${kind})`,
      create: () => new Model({ k: 3, ...options }),
      load: Model.load,
      advance: (model, step, run) => model.step(snapshotAt(step), run),
      feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
      fixtures: [
        new URL(`fixtures/${name.toLowerCase()}-${kind}-version-1.shoal`, import.meta.url),
      ],
    });
  }
}
