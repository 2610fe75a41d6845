// Plain inputs whose right answer is not in doubt, at several sizes.
import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { asSparse, communities } from "@shoal/generators";
import { adjustedRand, nmi } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { dep } from "../src/index.js";
import { contracted, joinArbitraryCuts } from "../src/refinement/communities.js";
import { PriorityQueue } from "@shoal/data/internal";

const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const clique = (nodes) => nodes.flatMap((a, i) => nodes.slice(i + 1).map((b) => [a, b]));
const truthOf = (sizes) => sizes.flatMap((size, group) => range(size).fill(group));
const cliques = (sizes) => ({
  edges: sizes.flatMap((size, group) => clique(range(size, 1000 * group))),
});
const leavesOf = (tree) => (tree.children ? tree.children.flatMap(leavesOf) : [tree]);

/** The result on planted communities, and a measure of it over the nodes that belong to one. */
async function onCommunities(planted, options = {}, measure = adjustedRand) {
  const { edges, truth } = communities(planted);
  const result = await dep({ edges, nodes: range(truth.length) }, options);
  const known = (values) => values.filter((_, node) => truth[node] >= 0);
  return { ...result, score: measure(known(truth), known(result.labels)) };
}

describe.each([{}, { degreeWeight: 0.5 }, { refine: false }])("with %o", (options) => {
  it.each([[[2]], [[11]], [[90]], [[50, 5]], [[120, 3, 7]]])(
    "keeps cliques of %j whole",
    async (sizes) => {
      expect([...(await dep(cliques(sizes), options)).labels]).toEqual(truthOf(sizes));
    },
  );

  it.each([3, 50, 700])("keeps a star of %i whole", async (leaves) => {
    expect((await dep({ edges: range(leaves, 1).map((leaf) => [0, leaf]) }, options)).k).toBe(1);
  });
});

it("cuts a clique if a margin or k asks for it", async () => {
  expect((await dep(cliques([11]), { margin: 0.2 })).k).toBe(11);
  expect((await dep(cliques([11]), { k: 3 })).k).toBe(3);
});

describe("the fitted resolution", () => {
  it("joins again a clique that a high resolution has shattered, but not two that a link connects", async () => {
    const edges = [...clique(range(9)), ...clique(range(6, 9)), [0, 9]];
    let { adjacency } = await loadGraph({ nodes: range(15), edges });
    const sizes = [];
    for (let round = 0; round < 3; round++) {
      const joined = await joinArbitraryCuts(adjacency, undefined);
      adjacency = await contracted(adjacency, joined, undefined);
      sizes.push(joined.k);
    }
    expect(sizes.slice(1)).toEqual([2, 2]);
    expect([...adjacency.values].sort((a, b) => a - b)).toEqual([1, 1, 30, 72]);
  });

  it("finds faint communities", async () => {
    const faint = { sizes: range(6).fill(150), degree: 14, mixing: 0.6, seed: 1 };
    expect((await onCommunities(faint, {}, nmi)).score).toBeGreaterThan(0.6);
  });

  it("gives a tree whose every split gains what parting its two sides adds to the objective", async () => {
    const { edges } = communities({ sizes: range(7).fill(30), degree: 10, mixing: 0.15 });
    const { labels, tree, k } = await dep({ edges, nodes: range(210) });
    const ends = edges.flatMap(([a, b]) => [labels[a], labels[b]]);
    const splitsOf = (node) => (node.children ? [node, ...node.children.flatMap(splitsOf)] : []);
    const terms = splitsOf(tree).map(({ gain, children }) => {
      const [a, b] = children.map((side) => new Set(leavesOf(side).map(({ cluster }) => cluster)));
      const volumes = [a, b].map((side) => ends.filter((label) => side.has(label)).length);
      const cut = ends.filter((label, at) => a.has(label) && b.has(ends[at ^ 1])).length;
      expect(gain).toBeGreaterThan(0);
      return [gain / cut, (volumes[0] * volumes[1]) / cut];
    });
    // gain = unit·(baseline·volume·volume − cut), so the terms lie on one line.
    const slopes = terms.slice(1).map(([y, x]) => (y - terms[0][0]) / (x - terms[0][1]));
    expect([k, terms.length]).toEqual([7, 6]);
    for (const slope of slopes) expect(slope / slopes[0]).toBeCloseTo(1, 6);
  });

  it.each([1, 2, 3])("finds two camps with very uneven degrees, seed %i", async (seed) => {
    const camps = { sizes: [600, 600], degree: 28, mixing: 0.1, spread: 1.4, seed };
    const { k, score } = await onCommunities(camps, {}, nmi);
    expect(k).toBe(2);
    expect(score).toBeGreaterThan(0.89);
  });

  it("leaves a large community whole beside small ones", async () => {
    const planted = { sizes: [700, 150, 60, 25], degree: 12, mixing: 0.1, seed: 8 };
    expect((await onCommunities(planted)).score).toBeGreaterThan(0.98);
    expect((await onCommunities(planted, { margin: 0 })).score).toBeLessThan(0.8);
  });

  it("keeps many small communities apart", async () => {
    const planted = { sizes: range(100).fill(15), degree: 10, mixing: 0.25, seed: 8 };
    expect((await onCommunities(planted)).k).toBe(100);
    expect((await onCommunities(planted, { margin: 0 })).k).toBeLessThan(90);
  });
});

describe("separate groups", () => {
  it.each([1, 2, 100, 900])(
    "gives none of three clusters to %i stray pairs",
    async (strayPairs) => {
      const planted = {
        sizes: [60, 60, 60],
        degree: 14,
        mixing: 0.03,
        strayPairs,
        seed: strayPairs,
      };
      for (const options of [{ k: 3 }, { maxClusters: 3 }])
        expect(await onCommunities(planted, options)).toMatchObject({ k: 3, score: 1 });
      const { k, score, tree } = await onCommunities(planted);
      expect([k, score, leavesOf(tree).length, tree.size]).toEqual([
        3 + strayPairs,
        1,
        k,
        180 + 2 * strayPairs,
      ]);
    },
  );

  it("gives a stray its cluster before it cuts a clique", async () => {
    expect([...(await dep(cliques([50, 2]), { k: 2 })).labels]).toEqual(truthOf([50, 2]));
  });

  it.each([
    [[400, 25, 25], 1],
    [[2000, 12, 40], 1],
    [[450, 25, 25], 2],
  ])("parts components of %j before any cut, with %i steps", async (sizes, steps) => {
    const planted = { sizes, degree: 16, mixing: 0, strayPairs: 10 };
    expect(await onCommunities(planted, { k: 3, steps })).toMatchObject({ k: 3, score: 1 });
  });

  it.each([[[500, 50]], [[900, 8]], [[600, 30, 12]]])("parts blobs of %j points", async (sizes) => {
    const random = new Random(sizes[0]);
    const points = truthOf(sizes).map((blob) => [100 * blob + random.normal(), random.normal()]);
    expect([...(await dep(points, { k: sizes.length })).labels]).toEqual(truthOf(sizes));
  });
});

describe("equal rows", () => {
  it.each([
    [200, 0],
    [200, 0.3],
    [1500, 0.3],
    [30, 0.3],
  ])(
    "finds %i copies of a text beside two topics, with a common word of weight %d",
    async (copies, common) => {
      const random = new Random(copies);
      const text = (topic) =>
        range(37).map((word) =>
          word === 36 ? common : Number(Math.floor(word / 12) === topic && random.uniform() < 0.6),
        );
      const [copy, truth] = [text(0), truthOf([copies, 20, 20])];
      const rows = truth.map((topic) => (topic === 0 ? copy : text(topic)));
      expect([...(await dep(asSparse(rows))).labels]).toEqual(truth);
    },
  );

  it.each([
    {},
    { graph: "mutual" },
    { graph: "full" },
    { radius: 0.4 },
    { diffusion: {} },
    { affinity: "cosine" },
    { affinity: "cosine", graph: "full" },
    { affinity: "dot" },
    { affinity: "dot", steps: 2, prior: "uniform" },
  ])("share a label with %o", async (options) => {
    for (const size of [60, 420]) {
      const random = new Random(size);
      const places = range(15).map(() => range(4).map(() => random.uniform() ** 2));
      const points = range(size).map((row) => places[row % 15]);
      for (const more of [{ k: size / 6 }, { margin: 9, refine: false }]) {
        const { k, labels } = await dep(points, { ...options, ...more, restarts: 1 });
        expect([...labels]).toEqual(range(size).map((row) => labels[row % 15]));
        if (more.k && !options.radius) expect(k).toBe(Math.min(more.k, 15));
      }
    }
  });

  it.each([
    [15, 0],
    [15, 1e-6],
    [40, 1e-8],
  ])("treats %i records with jitter %d as one place", async (times, jitter) => {
    const random = new Random(times);
    const places = truthOf([30, 30, 30]).map((blob) => [
      12 * blob + random.normal(),
      random.normal(),
    ]);
    const points = places.flatMap((place) =>
      range(times).map(() => place.map((x) => x + jitter * random.normal())),
    );
    expect([...(await dep(points, { k: 3 })).labels]).toEqual(truthOf(range(3).fill(30 * times)));
  });
});

describe("metrics", () => {
  const random = new Random(1);
  const truth = truthOf([80, 80]);

  it.each([{}, { radius: 150 }])(
    "keeps a place on the date line whole with %o",
    async (options) => {
      const places = truth.map((town) => {
        const longitude = 180 - 20 * town + 0.3 * random.normal();
        return [-17 + 0.3 * random.normal(), longitude > 180 ? longitude - 360 : longitude];
      });
      expect([...(await dep(places, { ...options, k: 2, metric: "haversine" })).labels]).toEqual(
        truth,
      );
    },
  );

  it("groups rows by direction under the cosine metric", async () => {
    const rows = truth.map((ray) => {
      const [angle, length] = [0.5 * ray + 0.02 * random.normal(), Math.exp(4 * random.normal())];
      return [length * Math.cos(angle), length * Math.sin(angle)];
    });
    expect([...(await dep(rows, { k: 2, metric: "cosine" })).labels]).toEqual(truth);
  });
});

it("takes the best of many waiting splits in logarithmically many comparisons", () => {
  const random = new Random(1);
  const keys = range(4096).map(() => random.below(1000));
  let comparisons = 0;
  const queue = new PriorityQueue((a, b) => (comparisons++, a > b));
  for (const key of keys) queue.add(key);
  const taken = keys.map(() => [queue.first, queue.removeFirst()][0]);
  expect(taken).toEqual(keys.toSorted((a, b) => b - a));
  expect(comparisons).toBeLessThan(3 * 12 * keys.length);
});
