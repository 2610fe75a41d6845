import { conformsOnGraphs, conformsOnPoints, predictsByNearestPoint } from "@shoal/conformance";
import { cluster } from "../src/index.js";

const findingK = (input, options) => cluster(input, { ...options, k: undefined });

conformsOnGraphs({ name: "cluster", cluster: findingK, findsK: true });
conformsOnGraphs({ name: "cluster with k", cluster, isVariant: true });
conformsOnPoints({
  name: "cluster",
  cluster: findingK,
  findsK: true,
  manyRows: 3000,
  takesMetric: true,
});
conformsOnPoints({ name: "cluster with k", cluster, manyRows: 3000, takesMetric: true });
predictsByNearestPoint({ name: "cluster", cluster: findingK, clusterGraph: findingK });
