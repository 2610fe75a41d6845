import { plantedPartition } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const { graph } = plantedPartition({ nodes: 30, edges: 300, groups: 3, mixing: 0.03 });
const files = {
  edges: csv("source,target", [...graph.edges]),
  truth: csv(
    "id,label",
    graph.nodes.map((node) => [node, node % 3]),
  ),
};
const run = async (flags) =>
  JSON.parse((await shell(files).shoal(`leiden edges --edges --json ${flags}`)).stdout);

it("finds the communities of an edge list, and scores them", async () => {
  const result = await run("--truth truth");
  expect(result).toMatchObject({ k: 3, components: 1, quality: { adjustedRand: 1 } });
  expect(result.score).toBeGreaterThan(0.6);
});

it("passes on the objective and the resolution", async () => {
  expect(await run("--resolution 0")).toMatchObject({ k: 1, resolution: 0 });
  expect((await run("--objective cpm --resolution 100")).k).toBe(30);
});
