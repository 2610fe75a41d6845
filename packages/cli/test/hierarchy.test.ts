import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const files = { "line.csv": csv("x", [0, 1, 3, 20, 21]) };

it("cuts at a height, and gives the tree in the JSON", async () => {
  const args = "agglomerative line.csv --linkage single --height 1.5 --json";
  expect(JSON.parse((await shell(files).shoal(args)).stdout)).toMatchObject({
    labels: [0, 0, 1, 2, 2],
    tree: { heights: [1, 1, 2, 17] },
  });
});

it("says how it chose the cut, and takes one way to cut at most", async () => {
  const { shoal } = shell(files);
  expect((await shoal("agglomerative line.csv")).stderr).toMatch(/in 2 clusters\n.*most steeply/);
  expect((await shoal("agglomerative line.csv -k 2 --height 1")).status).toBe(2);
});
