import { asRows, blobs, gridOfClusters, plantedPartition } from "@shoal/generators";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { csv, shell } from "../shell.js";
import { cardOf, coloursOf, dotsOf, open } from "./browser.js";

async function report(args, content, name = args.split(" ")[0]) {
  const { shoal, folder } = shell({ data: content });
  expect(await shoal(`${args} data --report out.html --quiet`)).toMatchObject({ status: 0 });
  return open(pathToFileURL(join(folder, "out.html")).href, name);
}

const wide = csv(
  "a,b,c,d,e",
  asRows(blobs({ rows: 8000, centres: { k: 4, columns: 5, spread: 5 }, shuffled: true }).points),
);
const edges = (seed) =>
  [...plantedPartition({ nodes: 120, edges: 700, groups: 5, mixing: 0.1, seed }).graph.edges].map(
    ([a, b]) => [a, b],
  );

it("steps through Gapminder's years, with the flows between clusters", async () => {
  const data = readFileSync(
    new URL("../../../../node_modules/vega-datasets/data/gapminder.json", import.meta.url),
  );
  const page = await report(
    "evolutionary-kmeans -k 4 --id country --time year --columns fertility,life_expect --scale",
    data,
  );
  expect(await page.locator(".headline").textContent()).toMatch(
    /^year 2005: \d+ objects in 4 clusters/,
  );
  const before = await dotsOf(page).first().getAttribute("cx");
  await page.getByRole("slider").fill("5");
  expect(await page.locator(".headline").textContent()).toMatch(/^year 1980/);
  expect(await dotsOf(page).first().getAttribute("cx")).not.toBe(before);
  expect(
    await cardOf(page, "Flows between clusters").locator('g[aria-label="area"] path').count(),
  ).toBeGreaterThan(40);
});

it("projects and samples wide data, and shows the swarm's convergence", async () => {
  const page = await report("kmpso -k 4", wide);
  expect(await cardOf(page, "Clusters").textContent()).toMatch(
    /first principal component.*A sample of 5,000 of 8,000/s,
  );
  expect((await coloursOf(page)).size).toBe(4);
  expect(await cardOf(page, "Sizes").locator("rect").count()).toBe(4);
  expect(await cardOf(page, "Convergence").locator('g[aria-label="line"] path').count()).toBe(1);
});

it("shows STSC's costs, and its tiles", async () => {
  const grid = csv("x,y", asRows(gridOfClusters(9).points));
  expect(
    await cardOf(await report("stsc", grid), "Cost by number of clusters")
      .locator("circle")
      .count(),
  ).toBe(1);
  const tiled = await report("stsc --tiled --max-tile-points 300", grid, "tiles");
  expect(await cardOf(tiled, "Clusters").locator('g[aria-label="rect"] rect').count()).toBe(4);
});

it("draws a network and its split tree", async () => {
  const page = await report("dep --edges", csv("source,target", edges(1)));
  expect(await dotsOf(page).count()).toBe(120);
  expect(await cardOf(page, "Split tree").locator("circle").count()).toBe(5);
});

it("shows AFFECT's forgetting factor", async () => {
  const steps = [1, 2, 3, 4, 5].flatMap((day) =>
    edges(day).map((edge) => [`2024-03-0${day}`, ...edge]),
  );
  const page = await report("affect --edges --time day -k 5", csv("day,source,target", steps));
  expect(await cardOf(page, "Forgetting factor").locator("circle").count()).toBe(1);
});

it("shows a stream's micro-clusters", async () => {
  const page = await report("clustream -k 4 --micro-clusters 20 --every 2", wide);
  expect(await page.getByRole("slider").getAttribute("max")).toBe("3");
  expect(
    await cardOf(page, "Clusters").locator('g[aria-label="dot"]').last().locator("circle").count(),
  ).toBe(20);
});

it("lists top terms", async () => {
  const topics = ["goal match league striker", "oven flour butter dough"].map((text) =>
    text.split(" "),
  );
  const posts = Array.from({ length: 40 }, (_, i) =>
    topics[i % 2].toSpliced((i >> 1) % 4, 1).join(" "),
  );
  const page = await report(
    "psovw --text post -k 2",
    csv(
      "id,post",
      posts.map((post, i) => [i, post]),
    ),
  );
  expect(await cardOf(page, "Top terms").textContent()).toMatch(/oven/);
});

it("keeps markup in names as text", async () => {
  const markup = "</script><b id=injected>bold";
  const page = await report(
    "kmeans -k 2 --id name",
    csv(
      `name,${markup}`,
      [1, 2, 8, 9].map((x) => [`${markup}${x}`, x]),
    ),
    "markup",
  );
  await dotsOf(page).first().hover({ force: true });
  await page.getByText(`${markup}1`).waitFor();
  expect(await page.locator("#injected").count()).toBe(0);
});
