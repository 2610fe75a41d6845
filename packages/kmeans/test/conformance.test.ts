import { conformsOnPoints } from "@shoal/conformance";
import { bisectingKMeans, kmeans } from "../src/index.js";

conformsOnPoints({
  name: "kmeans",
  cluster: kmeans,
  manyRows: 150_000,
  takesMetric: true,
  lloydLike: true,
});
conformsOnPoints({
  name: "bisectingKMeans",
  cluster: bisectingKMeans,
  manyRows: 150_000,
  takesMetric: true,
});
