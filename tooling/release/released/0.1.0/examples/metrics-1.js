import { adjustedRand, silhouette } from "@shoal/metrics";

const labels = [0, 0, 1, 1];
console.log(adjustedRand(["cat", "cat", "dog", "dog"], labels));
console.log(await silhouette([[0], [1], [9], [10]], labels));
