import {
  conformsAsModel,
  conformsOnGraphs,
  conformsUnderTurnover,
  graphAt,
} from "@shoal/conformance";
import { FacetNet } from "../src/index.js";

conformsOnGraphs({
  name: "FacetNet",
  cluster: async (graph, options) => new FacetNet(options).step(graph),
});
conformsOnGraphs({
  name: "FacetNet without k",
  cluster: async (graph, options) => new FacetNet({ ...options, k: undefined }).step(graph),
  findsK: true,
  isVariant: true,
});
conformsUnderTurnover({ name: "FacetNet", input: "graphs", create: (k) => new FacetNet({ k }) });
conformsUnderTurnover({
  name: "FacetNet without k",
  input: "graphs",
  create: () => new FacetNet(),
});

conformsAsModel({
  name: "FacetNet",
  create: () => new FacetNet({ k: 3, changeParameter: 0.7, seed: 5 }),
  load: FacetNet.load,
  advance: (model, step, run) => model.step(graphAt(step), { ...run, k: step === 4 ? 5 : 3 }),
  feedBadInput: (model) => model.step({ edges: [[0, 1, -1]] }),
  fixtures: [new URL("fixtures/version-1.shoal", import.meta.url)],
});
