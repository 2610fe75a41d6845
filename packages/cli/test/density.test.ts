import { asRows, blobs } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const { points } = blobs({
  rows: 120,
  centres: [
    [0, 0],
    [30, 0],
    [0, 30],
  ],
});
const files = { "stops.csv": csv("x,y", [...asRows(points), [80, 80]]) };

it("hdbscan marks noise with -1, or gives it to the nearest cluster", async () => {
  const { shoal } = shell(files);
  const kept = JSON.parse((await shoal("hdbscan stops.csv --min-cluster-size 15 --json")).stdout);
  expect([kept.k, kept.labels.at(-1), kept.strengths.at(-1), kept.tree.sizes[0]]).toEqual([
    3, -1, 0, 121,
  ]);
  expect((await shoal("hdbscan stops.csv --min-cluster-size 15")).stdout).toMatch(/,-1\n$/);
  expect((await shoal("hdbscan stops.csv --min-cluster-size 15 --noise nearest")).stdout).toMatch(
    /,[12]\n$/,
  );
  expect((await shoal("hdbscan stops.csv --min-cluster-size 70")).stderr).toMatch(
    /every point is noise/,
  );
  expect((await shoal("hdbscan stops.csv --min-cluster-size 1")).status).toBe(2);
});

it("dbscan takes a radius, or says which it chose", async () => {
  const { shoal } = shell(files);
  const given = await shoal("dbscan stops.csv --radius 3 --min-points 4 --json");
  expect(JSON.parse(given.stdout)).toMatchObject({ k: 3, radius: 3, warnings: [] });
  expect((await shoal("dbscan stops.csv")).stderr).toMatch(/the radius [\d.]+ was chosen/);
  expect((await shoal("dbscan stops.csv --radius -1")).status).toBe(2);
});
