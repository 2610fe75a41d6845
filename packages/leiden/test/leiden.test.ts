import { expectError, expectSamePartition } from "@shoal/conformance";
import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { communities, plantedPartition } from "@shoal/generators";
import { adjustedRand, modularity } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { leiden } from "../src/index.js";
import { commonGroups, findCommunities, loadNetwork } from "../src/internal.js";

const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const clique = (nodes) => nodes.flatMap((a, i) => nodes.slice(i + 1).map((b) => [a, b]));

/** Weighted edges, with repeats, loops and isolated nodes. */
function randomGraph(size, count, seed) {
  const random = new Random(seed);
  const edge = () => [random.below(size), random.below(size), 0.1 + random.uniform()];
  return { nodes: range(size), edges: range(count).map(edge) };
}

/** The objectives from their definitions. */
function plainQuality({ edges }, labels, { objective, resolution }) {
  const masses = new Float64Array(labels.length);
  let [inside, weight] = [0, 0];
  for (const [a, b, w = 1] of edges) {
    weight += 2 * w;
    if (labels[a] === labels[b]) inside += 2 * w;
    if (objective !== "cpm") for (const end of [a, b]) masses[labels[end]] += w;
  }
  if (objective === "cpm") for (const label of labels) masses[label]++;
  const squares = masses.reduce((sum, mass) => sum + mass * mass, 0);
  return (inside - (resolution * squares) / (objective === "cpm" ? 1 : weight)) / weight;
}

function* partitions(size, labels = []) {
  if (labels.length === size) return yield labels;
  for (let label = 0; label <= Math.max(-1, ...labels) + 1; label++)
    yield* partitions(size, [...labels, label]);
}

/** The number of components once the edges between communities are removed. */
function connectedParts({ edges }, labels) {
  const parents = range(labels.length);
  const find = (node) => (parents[node] === node ? node : (parents[node] = find(parents[node])));
  for (const [a, b] of edges) if (labels[a] === labels[b]) parents[find(a)] = find(b);
  return parents.filter((parent, node) => parent === node).length;
}

describe.each([
  { objective: "modularity", resolution: 1 },
  { objective: "modularity", resolution: 2.5 },
  { objective: "cpm", resolution: 0.2 },
])("with %o", (options) => {
  // The method is a local search, so it may miss one.
  it("finds the best of all partitions of 8 nodes, for 7 graphs of 8", async () => {
    const all = [...partitions(8)];
    const gaps = [];
    for (let seed = 0; seed < 8; seed++) {
      const graph = randomGraph(8, 14, seed);
      const best = Math.max(...all.map((labels) => plainQuality(graph, labels, options)));
      gaps.push(Math.abs(best - (await leiden(graph, options)).score));
    }
    expect(gaps.filter((gap) => gap < 1e-12).length).toBeGreaterThanOrEqual(7);
  });

  it("reports its quality, and connects every community after one iteration from any start", async () => {
    for (let seed = 0; seed < 30; seed++) {
      const graph = randomGraph(20 + 10 * seed, 15 + 20 * seed, seed);
      const random = new Random(seed);
      const init = graph.nodes.map(() => random.below(1 + (seed % 5)));
      const {
        labels,
        k,
        score: quality,
        ...rest
      } = await leiden(graph, { ...options, init, maxIterations: 1 });
      expect(rest.modularity).toBeCloseTo(await modularity(graph, labels), 12);
      expect(connectedParts(graph, labels)).toBe(k);
      expect(quality).toBeCloseTo(plainQuality(graph, labels, options), 12);
      expect(quality).toBeGreaterThanOrEqual(plainQuality(graph, init, options));
    }
  });

  it("leaves no two communities that would gain by merging", async () => {
    const graph = randomGraph(80, 240, 1);
    const { labels, k, score: quality } = await leiden(graph, options);
    for (const [a, b] of clique(range(k))) {
      const merged = labels.map((label) => (label === b ? a : label));
      expect(plainQuality(graph, merged, options)).toBeLessThanOrEqual(quality + 1e-12);
    }
  });
});

// Medians of 11 runs of igraph's community_leiden("modularity", n_iterations=-1) on the same edges.
it.each([
  [0.1, 0.8534],
  [0.3, 0.6648],
  [0.5, 0.4796],
])("reaches igraph's modularity with mixing %s", async (mixing, theirs) => {
  const { graph } = plantedPartition({ nodes: 2000, edges: 8000, groups: 20, mixing });
  const given = { nodes: graph.nodes, edges: [...graph.edges] };
  const { labels, score: quality } = await leiden(given);
  expect(quality).toBeCloseTo(await modularity(given, labels), 12);
  expect(quality).toBeGreaterThan(theirs - 0.002);
});

it("has modularity's resolution limit on a ring of cliques, which CPM has not", async () => {
  const edges = range(30).flatMap((i) => [...clique(range(5, 5 * i)), [5 * i, (5 * i + 6) % 150]]);
  const graph = { nodes: range(150), edges };
  expect((await leiden(graph)).k).toBeLessThan(20);
  const { labels } = await leiden(graph, { objective: "cpm", resolution: 0.5 });
  expect([...labels]).toEqual(range(150).map((node) => Math.floor(node / 5)));
  expect((await leiden(graph, { resolution: 0 })).k).toBe(1);
});

const planted = communities({ sizes: [60, 60, 60], degree: 12, mixing: 0.1 });
const three = { nodes: range(180), edges: planted.edges };

it.each([1, 1e-200, 1e200])("takes the density as CPM's resolution, weights %s", async (weight) => {
  const edges = three.edges.map(([a, b]) => [a, b, weight]);
  const { labels, resolution } = await leiden({ ...three, edges }, { objective: "cpm" });
  expect(resolution / weight).toBeCloseTo((2 * edges.length) / 180 ** 2, 12);
  expect(adjustedRand(planted.truth, labels)).toBeGreaterThan(0.95);
});

describe("a warm start", () => {
  // Arcs of a ring are equally good wherever they begin, so only the start can decide.
  const ring = { edges: range(36).map((node) => [`n${node}`, `n${(node + 1) % 36}`]) };
  const arcs = (shift) => range(36).map((node) => `arc ${Math.floor(((node + shift) % 36) / 6)}`);

  it.each([0, 1, 4])("keeps an optimum that it is given, shift %i", async (shift) => {
    const { labels, converged } = await leiden(ring, { init: arcs(shift) });
    expect([adjustedRand(arcs(shift), labels), converged]).toEqual([1, true]);
  });

  it("matches an earlier result by id, though nodes came, went and changed places", async () => {
    const ids = ["gone", ...range(36).map((node) => `n${35 - node}`)];
    const init = { ids, labels: ["arc 0", ...arcs(2).reverse()] };
    const { labels } = await leiden({ edges: [...ring.edges, ["x", "y"]] }, { init });
    expect(adjustedRand([...arcs(2), "new", "new"], labels)).toBe(1);
  });

  it("leaves nodes labelled −1 alone", async () => {
    const init = new Int32Array(180).fill(-1);
    const alone = await leiden(three, { init: range(180), resolution: 3 });
    expect(await leiden(three, { init, resolution: 3 })).toEqual(alone);
  });

  it.each([
    [[0, 1], /2 labels for 36 nodes/],
    [range(36).with(3, NaN), /NaN at 3/],
    [{ ids: [1, 2], labels: [0, 0] }, /none of the graph's ids/],
    [{ ids: ["n1"], labels: [0, 0] }, /2 labels for 1 ids/],
    ["random", /a label for each node/],
  ])("is refused if it is %j", async (init, message) => {
    await expectError(() => leiden(ring, { init }), "INVALID_OPTION", message);
  });
});

it("says when it stopped at the limit, and refuses options that cannot apply", async () => {
  expect(await leiden(three, { maxIterations: 1 })).toMatchObject({
    iterations: 1,
    converged: false,
  });
  await expectError(() => leiden(three, { resolution: -1 }), "INVALID_OPTION", /resolution/);
  await expectError(() => leiden(three, { metric: "cosine" }), "INVALID_OPTION", /metric/);
  await expectError(() => leiden([[1], [2]], { affinity: "dot" }), "INVALID_OPTION", /graph/);
});

it("gives equal points one label, at any resolution", async () => {
  const points = range(60).map((row) => [row % 20, (row % 20) ** 2]);
  const { labels, k } = await leiden(points, { resolution: 1000 });
  expect([k, ...labels]).toEqual([20, ...range(60).map((row) => row % 20)]);
});

it("gives other packages the communities' sums and graph, under masses in any unit", async () => {
  const { adjacency } = await loadGraph(three);
  await withWorkspace({}, three, async (work) => {
    const network = await loadNetwork(work, adjacency);
    const run = (masses) =>
      findCommunities(network, { random: new Random(1), masses, contracts: true });
    const { labels, inside, totals, between, quality } = await run();
    const sums = range(3).map(() => [0, 0, 0]);
    for (const [a, b] of three.edges) {
      sums[labels[a]][labels[b]]++;
      sums[labels[b]][labels[a]]++;
    }
    expect([...inside]).toEqual(sums.map((row, label) => row[label]));
    expect([...totals]).toEqual(sums.map(([a, b, c]) => a + b + c));
    expect([...between.values]).toEqual(
      Array.from(between.indices, (other, at) => sums[Math.floor(at / 3)][other]),
    );
    expect((await run(network.degrees.map((x) => 8 * x))).quality).toBeCloseTo(quality, 12);
  });
});

it("finds the groups on which two labellings agree", async () => {
  const second = { labels: Int32Array.of(0, 1, 0, 0, 1, 1), k: 2 };
  expectSamePartition(
    await commonGroups(Int32Array.of(5, 5, 5, 2, 2, 5), second),
    [0, 1, 0, 2, 3, 1],
  );
});
