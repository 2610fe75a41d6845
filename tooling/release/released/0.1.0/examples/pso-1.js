import { kmpso, psovw } from "@shoal/pso";

const points = Array.from({ length: 60 }, (_, i) => [10 * (i % 2), Math.sin(i), Math.cos(i)]);
const { centroids, history } = await kmpso(points, { k: 2 });
const { topTerms } = await psovw(points, { k: 2, terms: ["side", "sine", "cosine"] });
console.log(centroids, history.at(-1), topTerms);
