import { dataPath } from "@shoal/generators";
import { expect, it } from "vitest";
import { shell } from "../shell.js";

it("tracks the KDD'99 stream in batches", async () => {
  const file = dataPath("streams/kddcup.data_10_percent.gz");
  const { rows, stderr, status } = await shell().shoal([
    "evolutionary-kmeans",
    file,
    "--batch",
    "50000",
    "-k",
    "5",
  ]);
  expect([status, rows.length, rows.at(-1).slice(0, 2)]).toEqual([0, 494_022, ["10", "494021"]]);
  expect(stderr).toMatch(/left out.*2, 3, 4, 42/);
  expect(stderr.match(/in 5 clusters/g)).toHaveLength(10);
});
