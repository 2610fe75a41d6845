// The resident graph and node moves, against plain dense versions.
import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { expect, it, vi } from "vitest";
import { ResidentAdjacency, connectedComponents, moveNodes } from "../src/internal.js";

const seeds = [...new Array(20).keys()];
const close = (values) => Array.from(values, (value) => expect.closeTo(value, 10));
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Rows of every length from 0 up, with some loops. */
function randomGraph(random, size, density) {
  const dense = Array.from({ length: size }, () => new Array(size).fill(0));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const weight = random.uniform() < (density * (i + j)) / size ? 0.1 + random.uniform() : 0;
      dense[i][j] = dense[j][i] = weight;
    }
  }
  return dense;
}

function withLinks(rows, body) {
  return withWorkspace({}, undefined, async (work) => {
    const { adjacency } = await loadGraph({ similarity: rows });
    return body(new ResidentAdjacency(work, await work.loadMatrix(adjacency)), work, adjacency);
  });
}

it.each(seeds)("multiplies within groups and finds their components, seed %i", (seed) => {
  const random = new Random(seed);
  const rows = randomGraph(random, 40, seed % 2 ? 0.1 : 0.5);
  const groups = Int32Array.from(rows, (_, node) => (node < 2 ? node : random.below(3) - 1));
  const x = Float64Array.from(rows, () => random.normal());
  const inside = (i, j) => i !== j && groups[i] >= 0 && groups[i] === groups[j] && rows[i][j] > 0;
  let least = rows.map((_, node) => node);
  for (let round = 0; round < rows.length; round++)
    least = least.map((own, i) => Math.min(own, ...least.filter((_, j) => inside(i, j))));

  return withLinks(rows, async (links) => {
    // Components of the whole graph that are already known must not be taken for those of the groups.
    if (seed % 4 < 2) await links.roots();
    await links.withSubgraphs(groups, 2, async ({ multiply, roots }) => {
      expect([...roots]).toEqual(least);
      const expected = rows.map((row, i) =>
        total(row.map((value, j) => (groups[i] === 1 && inside(i, j) ? value * x[j] : 0))),
      );
      expect([...(await multiply(x, Uint8Array.of(0, 1)))]).toEqual(close(expected));
    });
    expect([...(await links.multiply(x))]).toEqual(
      close(rows.map((row) => total(row.map((value, j) => value * x[j])))),
    );
  });
});

it.each(seeds)("offers each node its best move, seed %i", (seed) => {
  const random = new Random(seed);
  const rows = randomGraph(random, 30, 0.4);
  const labels = Int32Array.from(rows, () => random.below(4));
  const nodes = {
    size: 30,
    masses: Float64Array.from(rows, () => random.uniform()),
    baseline: random.uniform(),
  };
  const within = (c, values) => total([...values].filter((_, node) => labels[node] === c));
  const totals = Float64Array.from([0, 1, 2, 3], (c) => within(c, nodes.masses));
  const linksOf = (i, c) => within(c, rows[i].with(i, 0));
  const gain = (i, c) =>
    linksOf(i, c) - nodes.baseline * nodes.masses[i] * within(c, nodes.masses.with(i, 0));
  const best = rows.map((_, i) =>
    [0, 1, 2, 3].reduce(
      (own, c) => (linksOf(i, c) > 0 && gain(i, c) > gain(i, own) ? c : own),
      labels[i],
    ),
  );

  return withLinks(rows, async (links) => {
    const { targets, inside, outside } = await links.objective(nodes).offers(labels, totals);
    expect([...targets]).toEqual(best);
    expect([...inside]).toEqual(close(rows.map((_, i) => linksOf(i, labels[i]))));
    expect([...outside]).toEqual(close(rows.map((_, i) => linksOf(i, best[i]))));
  });
});

it.each(seeds)("finds the components of a resident graph, and only once, seed %i", (seed) =>
  withLinks(randomGraph(new Random(seed), 40, 0.05), async (links, work, adjacency) => {
    const components = await connectedComponents(links);
    expect(components).toEqual(await connectedComponents(adjacency));
    const run = vi.spyOn(work, "run");
    const groups = components.of.map((component) => (components.sizes[component] > 1 ? 0 : -1));
    const roots = await links.withSubgraphs(groups, 1, (subgraphs) => subgraphs.roots);
    expect(roots).toEqual(components.of.map((component) => components.of.indexOf(component)));
    expect(run.mock.calls.map(([kernel]) => kernel)).toEqual(["confineLinks"]);
  }),
);

const nullModels = {
  modularity: (rows, resolution) => ({
    masses: Float64Array.from(rows, total),
    baseline: resolution / total(rows.flat()),
  }),
  CPM: (rows, resolution) => ({
    masses: Float64Array.from(rows, () => 1),
    baseline: resolution / 5,
  }),
};

it.each(seeds.flatMap((seed) => Object.keys(nullModels).map((name) => [name, seed])))(
  "moves raise %s and report its true value, seed %i",
  (name, seed) => {
    const random = new Random(seed);
    const rows = randomGraph(random, 30, 0.3).map((row, i) => row.with(i, 0));
    const { masses, baseline } = nullModels[name](rows, 0.5 + random.uniform());
    const quality = (labels) =>
      total(
        rows.flatMap((row, i) =>
          row.map((weight, j) =>
            labels[i] === labels[j] ? weight - baseline * masses[i] * masses[j] : 0,
          ),
        ),
      );
    const start = Int32Array.from(rows.keys(), (node) => node % 10);
    const keepAll = seed % 2 === 0;

    return withLinks(rows, async (links) => {
      const labels = start.slice();
      const objective = links.objective({ size: 30, masses, baseline });
      const { before, after } = await moveNodes(objective, labels, 10, { keepAll });
      expect([before, after]).toEqual(close([quality(start), quality(labels)]));
      expect(after).toBeGreaterThan(before);
      if (keepAll) expect(new Set(labels).size).toBe(10);
    });
  },
);

it.each(Object.keys(nullModels))("moves from singletons find a ring's cliques under %s", (name) => {
  const nodes = [...new Array(30).keys()];
  const clique = (node) => Math.floor(node / 5);
  const isLinked = (i, j) =>
    i !== j && (clique(i) === clique(j) || (i + 1) % 30 === j || (j + 1) % 30 === i);
  const rows = nodes.map((i) => nodes.map((j) => Number(isLinked(i, j))));
  return withLinks(rows, async (links) => {
    const labels = Int32Array.from(nodes);
    await moveNodes(links.objective({ size: 30, ...nullModels[name](rows, 1) }), labels, 30, {
      keepAll: false,
    });
    expect(nodes.map((node) => labels.indexOf(labels[node]))).toEqual(
      nodes.map((node) => 5 * clique(node)),
    );
  });
});
