import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const TOPICS = {
  sport: ["goal", "match", "league", "striker"],
  baking: ["oven", "flour", "butter", "dough"],
};
const posts = Object.entries(TOPICS).flatMap(([topic, words]) =>
  [0, 1, 2, 3, 0, 1, 2, 3].map((left) => [topic, `"The ${words.toSpliced(left, 1).join(", ")}."`]),
);
const triangles = ["ab", "bc", "ca", "xy", "yz", "zx", "ax"].map((pair) => [...pair]);
const files = {
  "posts.csv": csv("topic,body", posts),
  "links.csv": csv("source,target", triangles),
  "line.csv": csv("x", [0, 1, 2, 3, 100]),
};

it.each(["psovw", "kmpso", "dep", "kmeans", "bisecting-kmeans", "spectral"])(
  "%s clusters text and names each cluster's terms",
  async (name) => {
    const { stderr, status, rows } = await shell(files).shoal(
      `${name} posts.csv --text body -k 2 --truth topic`,
    );
    expect([status, rows.length]).toEqual([0, 17]);
    expect(stderr).toMatch(/NMI 1.000/);
    expect(stderr).toMatch(/cluster \d: ((oven|flour|butter|dough)(, )?){4}\n/);
  },
);

it("finds the communities of an edge list, with their tree", async () => {
  const result = JSON.parse((await shell(files).shoal("dep links.csv --edges --json")).stdout);
  expect(result).toMatchObject({
    ids: [..."abcxyz"],
    labels: [0, 0, 0, 1, 1, 1],
    tree: { size: 6 },
  });
});

it("gives the swarm's fitness, and refuses --text with --columns", async () => {
  const { shoal } = shell(files);
  expect(JSON.parse((await shoal("kmpso line.csv -k 1 --json")).stdout).fitness).toBeCloseTo(
    102,
    3,
  );
  expect((await shoal("psovw posts.csv --text body --columns 1 -k 2")).status).toBe(2);
});
