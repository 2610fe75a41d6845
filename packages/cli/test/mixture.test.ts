import { asRows, blobs } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const { points, truth } = blobs({ rows: 150, centres: { k: 3, columns: 2, spread: 30 } });
const rows = asRows(points).map((row, i) => [...row, `class${truth[i]}`]);
const files = { "blobs.csv": csv("x,y,kind", rows) };

it("finds k, and prints strengths and the BIC", async () => {
  const { rows, stderr } = await shell(files).shoal("gaussian-mixture blobs.csv --truth kind");
  expect(rows[0]).toEqual(["row", "strength", "cluster"]);
  expect(stderr).toMatch(
    /150 objects in 3 clusters, log likelihood .*BIC [^]*adjusted Rand 1\.000/,
  );
});

it("takes its options, and says when the range was too small", async () => {
  const { stdout, stderr } = await shell(files).shoal(
    "gaussian-mixture blobs.csv --covariance spherical --max-clusters 2 --json",
  );
  expect(JSON.parse(stdout).covariances).toEqual([expect.any(Number), expect.any(Number)]);
  expect(stderr).toContain("raise --max-clusters");
});
