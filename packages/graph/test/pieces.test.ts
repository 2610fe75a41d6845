import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { expect, it } from "vitest";
import { ResidentAdjacency, moveNodes, movePieces, objectiveOf } from "../src/internal.js";

it.each([1, 2, 3])("moves a clique that no single node would leave, with seed %i", async (seed) => {
  // Six cliques in two halves. Clique 2 is linked to the first half, but starts in the second.
  const size = 4 + seed;
  const nodes = Array.from({ length: 6 * size }, (_, node) => node);
  const [clique, half] = [size, 3 * size].map((span) => (node) => Math.floor(node / span));
  const isLinked = (a, b) =>
    clique(a) === clique(b) || (half(a) === half(b) && a % size === b % size);
  const edges = nodes.flatMap((a) =>
    nodes.filter((b) => a < b && isLinked(a, b)).map((b) => [a, b]),
  );
  const { adjacency } = await loadGraph({ nodes, edges }, {});
  await withWorkspace({}, { edges }, async (work) => {
    const graph = new ResidentAdjacency(work, await work.loadMatrix(adjacency));
    const masses = await graph.multiply(new Float64Array(nodes.length).fill(1));
    const model = { size: nodes.length, masses, baseline: 0.5 / edges.length };
    const labels = Int32Array.from(nodes, (node) => Number(clique(node) >= 2));
    const rules = { keepAll: false, signal: undefined, random: new Random(seed), thorough: true };
    const { before, after } = await moveNodes(graph.objective(model), labels, 2, rules);
    expect(after).toBe(before);
    const gain = await movePieces(graph.pieceLinks(model), model, labels, 2, rules);
    expect([...labels]).toEqual(nodes.map(half));
    expect(gain).toBeCloseTo((await objectiveOf(graph.objective(model), labels, 2)) - before, 9);
  });
});
