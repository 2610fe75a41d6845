import { kmeans } from "@shoal/kmeans";

const points = [
  [0, 0],
  [0, 1],
  [9, 9],
  [9, 8],
];
const result = await kmeans(points, { k: 2 });
console.log(result.labels, result.centroids, await result.predict([[8, 8]]));
