import {
  conformsAsModel,
  conformsOnGraphs,
  conformsOnPoints,
  conformsUnderTurnover,
  graphAt,
  pointsAt,
} from "@shoal/conformance";
import { DynMoga, EkmMoead } from "../src/index.js";

// The suite's largest graph has 450,000 edges. A brief search takes the same paths through it.
const effortFor = ({ edges }) => (edges?.length > 1e5 ? { population: 4, generations: 1 } : {});

conformsOnGraphs({
  name: "DynMoga",
  async cluster(graph, given) {
    const options = { ...given, ...effortFor(graph) };
    delete options.k;
    return new DynMoga(options).step(graph);
  },
  findsK: true,
});
conformsUnderTurnover({ name: "DynMoga", input: "graphs", create: () => new DynMoga() });
conformsAsModel({
  name: "DynMoga",
  create: () => new DynMoga({ changeParameter: 0.7, generations: 5, seed: 5 }),
  load: DynMoga.load,
  advance: (model, step, run) => model.step(graphAt(step), run),
  feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
  fixtures: [new URL("fixtures/dyn-moga-version-1.shoal", import.meta.url)],
});

conformsOnPoints({
  name: "EkmMoead",
  cluster: async (points, options) => new EkmMoead(options).step({ points }),
  manyRows: 10_000,
});
conformsUnderTurnover({ name: "EkmMoead", input: "points", create: (k) => new EkmMoead({ k }) });
conformsAsModel({
  name: "EkmMoead",
  create: () => new EkmMoead({ k: 3, changeParameter: 0.7, seed: 5 }),
  load: EkmMoead.load,
  advance: (model, step, run) => model.step(pointsAt(step), { ...run, k: step === 4 ? 5 : 3 }),
  feedBadInput: (model) => model.step([[1, 2]]),
  fixtures: [new URL("fixtures/ekm-moead-version-1.shoal", import.meta.url)],
});
