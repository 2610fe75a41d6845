import { conformsOnGraphs, conformsOnPoints } from "@shoal/conformance";
import { spectral } from "../src/index.js";

conformsOnPoints({ name: "spectral", cluster: spectral, manyRows: 6000, takesMetric: true });
conformsOnPoints({
  name: "spectral (full graph)",
  cluster: (points, options) => spectral(points, { ...options, graph: "full" }),
  manyRows: 1500,
  takesMetric: true,
});
conformsOnGraphs({ name: "spectral", cluster: spectral, manyNodes: 45_000 });
conformsOnGraphs({
  name: "spectral (ratio cut)",
  manyNodes: 45_000,
  cluster: (graph, options) => spectral(graph, { ...options, cut: "ratio" }),
});
