import { spectral } from "@shoal/spectral";

const edges = [
  ["a", "b"],
  ["b", "c"],
  ["c", "a"],
  ["c", "d", 0.1],
  ["d", "e"],
  ["e", "f"],
  ["f", "d"],
];
const { ids, labels, converged } = await spectral({ edges }, { k: 2 });
console.log(ids, labels, converged);
