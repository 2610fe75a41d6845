import { asRows, blobs, communities } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const centres = [
  [0, 0],
  [12, 0],
  [100, 0],
  [112, 0],
];
const files = {
  "shops.csv": csv("x,y", asRows(blobs({ rows: 200, centres }).points)),
  "friends.csv": csv(
    "source,target",
    communities({ sizes: [30, 30, 30], degree: 10, mixing: 0.05, seed: 1 }).edges,
  ),
};

it("cluster needs no option, and says what it did", async () => {
  const { shoal } = shell(files);
  const { stdout, stderr, status } = await shoal("cluster shops.csv");
  expect(status).toBe(0);
  expect(stdout.split("\n")[0]).toMatch(/,strength,cluster$/);
  expect(stderr).toMatch(/4 clusters[^]*valleys of the density/);
  expect(JSON.parse((await shoal("cluster friends.csv --edges --json")).stdout)).toMatchObject({
    k: 3,
    method: "communities",
  });
});

it("cluster takes k, a least size and another division", async () => {
  const { shoal } = shell(files);
  const kOf = async (flags) =>
    JSON.parse((await shoal(`cluster shops.csv --json ${flags}`)).stdout).k;
  expect([
    await kOf("-k 3"),
    await kOf("--min-cluster-size 60"),
    await kOf("--division coarser"),
  ]).toEqual([3, 2, 2]);
  expect((await shoal("cluster shops.csv --division other")).status).toBe(2);
});
