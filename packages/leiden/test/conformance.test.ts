import { conformsOnGraphs, conformsOnPoints } from "@shoal/conformance";
import { leiden } from "../src/index.js";

const withoutK = (input, options) =>
  leiden(input, Object.fromEntries(Object.entries(options).filter(([name]) => name !== "k")));

conformsOnGraphs({ name: "leiden", cluster: withoutK, findsK: true });

/** No one resolution suits both a large blob and a few points, so this takes the least that gives k communities. */
async function withK(points, options) {
  for (const resolution of [0.02, 0.2, 1, 3]) {
    const result = await withoutK(points, { ...options, resolution, restarts: 1 });
    if (result.k >= options.k || resolution === 3) return result;
  }
}

conformsOnPoints({
  name: "leiden",
  cluster: withK,
  manyRows: 6000,
  findsK: true,
  takesMetric: true,
});
