import { conformsOnGraphs, conformsOnPoints } from "@shoal/conformance";
import { dep } from "../src/index.js";

const findingK = (graph, options) => dep(graph, { ...options, k: undefined });

conformsOnGraphs({ name: "dep", cluster: findingK, findsK: true });
conformsOnGraphs({ name: "dep with k", cluster: dep });
conformsOnPoints({
  name: "dep",
  cluster: (points, options) => dep(points, { ...options, restarts: 1 }),
  manyRows: 6000,
  takesMetric: true,
});
