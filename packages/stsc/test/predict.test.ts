import { predictsByNearestPoint } from "@shoal/conformance";
import { gridOfClusters } from "@shoal/generators";
import { expect, it } from "vitest";
import { stsc, stscTiled } from "../src/index.js";

for (const method of [stsc, stscTiled])
  predictsByNearestPoint({
    name: method.name,
    cluster: (points, { metric, engine }) => method(points, { metric, engine }),
  });

it("gives the points of many tiles their own labels", async () => {
  const { points } = gridOfClusters(16);
  const result = await stscTiled(points, { maxTilePoints: 700 });
  expect(result.tree.tiles.length).toBeGreaterThan(1);
  expect(await result.predict(points)).toEqual(result.labels);
});
