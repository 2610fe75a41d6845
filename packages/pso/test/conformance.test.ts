import { conformsOnPoints } from "@shoal/conformance";
import { kmpso, psovw } from "../src/index.js";

conformsOnPoints({
  name: "kmpso",
  cluster: (points, options) => kmpso(points, { ...options, maxIterations: 20 }),
  manyRows: 60_000,
});
conformsOnPoints({
  name: "psovw",
  cluster: (points, options) => psovw(points, { ...options, maxIterations: 20 }),
  manyRows: 30_000,
});
