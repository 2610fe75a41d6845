import { stsc, stscTiled } from "@shoal/stsc";

const ring = (radius) =>
  Array.from({ length: 150 }, (_, i) => [radius * Math.cos(i), radius * Math.sin(i)]);
const points = [...ring(1), ...ring(5)];
const { k, costs } = await stsc(points, { minClusters: 1, maxClusters: 6 });
console.log(k, costs, (await stscTiled(points)).centroids);
