import { asRows, gridOfClusters } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const files = { "signs.csv": csv("x,y", asRows(gridOfClusters(9).points)) };

it("finds the number of clusters, whole and by tiles", async () => {
  const { shoal } = shell(files);
  expect(JSON.parse((await shoal("stsc signs.csv --json")).stdout)).toMatchObject({
    k: 9,
    mayBeMore: false,
  });
  const tiled = JSON.parse(
    (await shoal("stsc signs.csv --tiled --max-tile-points 300 --border-width 6,7 --json")).stdout,
  );
  expect([tiled.k, tiled.tiles.length, tiled.borderWidth]).toEqual([9, 4, [6, 7]]);
});

it("says when there may be more, and refuses flags of the other mode", async () => {
  const { shoal } = shell(files);
  expect((await shoal("stsc signs.csv --max-clusters 5")).stderr).toMatch(/may be more clusters/);
  expect((await shoal("stsc signs.csv --border-width 2")).status).toBe(2);
  expect((await shoal("stsc signs.csv --tiled --max-clusters 5")).status).toBe(2);
});
