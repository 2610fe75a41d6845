import { createEngine } from "@shoal/engine";

const engine = createEngine({ threads: 2 });
const dataset = await engine.dataset([
  [0, 0],
  [0, 1],
  [9, 9],
]);
console.log(dataset.rows, engine.usage()); // Any algorithm takes `dataset` as its points.
dataset.release();
await engine.close();
