import { conformsOnPoints, runsInEveryHost } from "@shoal/conformance";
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
runsInEveryHost("@shoal/kmeans", 150_000, "shoal.kmeans(points, { k: 3 })");
