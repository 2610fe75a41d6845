// Commands and files from release 0.1.0. They are never changed to suit a later version.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

it("runs the commands of the release's README", async () => {
  const rows = Array.from({ length: 24 }, (_, i) => i);
  const { shoal } = shell({
    "flowers.csv": csv(
      "length,species",
      rows.map((i) => [10 * (i % 3) + i / 24, "abc"[i % 3]]),
    ),
    "countries.csv": csv(
      "country,year,income",
      rows.map((i) => ["abcdefgh"[i % 8], 2000 + (i >> 3), 10 * (i % 4) + i / 24]),
    ),
  });
  const flowers = await shoal("kmeans flowers.csv -k 3 --truth species");
  expect([flowers.status, flowers.rows.length]).toEqual([0, 25]);
  expect(
    await shoal(
      "evolutionary-kmeans countries.csv -k 4 --id country --time year --scale --summary",
    ),
  ).toMatchObject({ status: 0, stdout: expect.stringContaining("2002") });
});

it("continues from a --state file of the release, with its settings and its scaling", async () => {
  const state = readFileSync(new URL("fixtures/state-0.1.0.shoal", import.meta.url));
  expect(createHash("sha256").update(state).digest("hex")).toBe(
    "10017417cf4fb32f173e9e2d40997ec9da05dd8efb3cd7b25251ed05bf1e2ebe",
  );
  const { shoal } = shell({
    state,
    "next.csv": csv("country,year,income,life", [
      "a,2,2000,54",
      "b,2,2200,56",
      "c,2,34000,82",
      "d,2,36000,80",
    ]),
  });
  const { stdout } = await shoal(
    "evolutionary-kmeans next.csv -k 2 --id country --time year --scale --state state --json",
  );
  // What the release itself gives for this step.
  const centroids = [
    [1850, 54],
    [34000, 80.5],
  ];
  expect(JSON.parse(stdout).steps[0].centroids).toEqual(
    centroids.map((point) => point.map((value) => expect.closeTo(value, 6))),
  );
});
