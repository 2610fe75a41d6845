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

it("says when k is a guess", async () => {
  const { shoal } = shell({ ...files, "one.csv": csv("x,y", asRows(gridOfClusters(1).points)) });
  expect((await shoal("stsc one.csv")).stderr).toMatch(/best guess/);
  expect((await shoal("stsc signs.csv")).stderr).not.toMatch(/best guess/);
});

it.each(["", " --tiled"])(
  "keeps a place on the date line whole with --metric haversine%s",
  async (mode) => {
    const places = asRows(gridOfClusters(1).points).flatMap(([x, y]) => [
      [y, ((x + 360) % 360) - 180],
      [y, x],
    ]);
    const { shoal } = shell({ "places.csv": csv("lat,lon", places) });
    const count = async (flags) =>
      JSON.parse((await shoal(`stsc places.csv --json${mode}${flags}`)).stdout).k;
    expect([await count(""), await count(" --metric haversine")]).toEqual([3, 2]);
  },
);
