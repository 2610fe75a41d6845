import { conformsOnPoints } from "@shoal/conformance";
import { stsc, stscTiled } from "../src/index.js";

const findingK = (method, own) => (points, options) =>
  method(points, {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => name !== "k")),
    ...own,
  });

conformsOnPoints({
  name: "stsc",
  cluster: findingK(stsc),
  manyRows: 4000,
  findsK: true,
  takesMetric: true,
});
conformsOnPoints({
  name: "stscTiled",
  // Tiles suit few columns, so wide rows keep the default size, which is one tile here.
  cluster: (points, options) =>
    findingK(stscTiled, points.columns > 50 ? {} : { maxTilePoints: 400 })(points, options),
  manyRows: 3200,
  findsK: true,
  takesMetric: true,
});
