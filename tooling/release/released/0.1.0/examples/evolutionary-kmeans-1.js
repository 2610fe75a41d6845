import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";

const ids = ["a", "b", "c", "d"];
const model = new EvolutionaryKMeans({ k: 2, changeParameter: 0.3 });
await model.step({ points: [[0], [1], [9], [10]], ids });
const { labels, centroids, events } = await model.step({ points: [[1], [2], [3], [11]], ids });
console.log(labels, centroids, events);

const restored = EvolutionaryKMeans.load(await model.save());
console.log(await restored.predict([[12]]));
