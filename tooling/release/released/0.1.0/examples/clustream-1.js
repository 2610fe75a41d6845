import { CluStream } from "@shoal/clustream";

const model = new CluStream({ microClusters: 20 });
for (let batch = 0; batch < 10; batch++) {
  await model.update(Array.from({ length: 200 }, (_, i) => [10 * (i % 2) + batch, Math.sin(i)]));
}
const { centroids, weights, window } = await model.cluster({ k: 2, horizon: 3 });
console.log(centroids, weights, window);
