import { EdgeBuffer, compact, orderByCode } from "@shoal/data/internal";
import fc from "fast-check";
import { expect, it } from "vitest";
import { blendGraphs, connectedComponents, contract, degreesOf } from "../src/internal.js";

const SIZE = 12;
const node = fc.nat(SIZE - 1);
const edgeLists = fc.array(fc.tuple(node, node, fc.integer({ min: 1, max: 9 })), { maxLength: 20 });
const nodes = [...Array(SIZE).keys()];
const holds = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 1, numRuns: 60 });

function adjacencyOf(edges) {
  const buffer = new EdgeBuffer();
  for (const edge of edges) buffer.add(...edge);
  return buffer.toAdjacency(SIZE);
}

function dense({ size, indptr, indices, values }) {
  return Array.from({ length: size }, (_, row) => {
    const entries = new Array(size).fill(0);
    for (let at = indptr[row]; at < indptr[row + 1]; at++) entries[indices[at]] += values[at];
    return entries;
  });
}

it("components are those of the transitive closure", () =>
  holds(edgeLists, async (edges) => {
    const graph = await adjacencyOf(edges);
    const reach = dense(graph).map((row, i) => row.map((weight, j) => weight > 0 || i === j));
    for (const via of nodes)
      for (const i of nodes) for (const j of nodes) reach[i][j] ||= reach[i][via] && reach[via][j];
    const { of, sizes } = await connectedComponents(graph);
    expect(nodes.map((i) => nodes.map((j) => of[i] === of[j]))).toEqual(reach);
    expect(nodes.map((i) => sizes[of[i]])).toEqual(reach.map((row) => row.filter(Boolean).length));
  }));

it("contraction adds up the weights between groups, and so the degrees", () =>
  holds(
    edgeLists,
    fc.array(fc.nat(3), { minLength: SIZE, maxLength: SIZE }),
    async (edges, given) => {
      const graph = await adjacencyOf(edges);
      const { labels, k } = compact(Int32Array.from(given), 4);
      const sizes = new Array(k).fill(0);
      for (const label of labels) sizes[label]++;
      const expected = sizes.map(() => sizes.map(() => 0));
      dense(graph).forEach((row, i) =>
        row.forEach((weight, j) => (expected[labels[i]][labels[j]] += weight)),
      );
      const coarse = await contract(graph, labels, k, orderByCode({ codes: labels, sizes }));
      expect(dense(coarse)).toEqual(expected);
      expect([...(await degreesOf(coarse))]).toEqual(
        expected.map((row) => row.reduce((a, b) => a + b)),
      );
    },
  ));

it("a blend follows renumbered nodes, and leaves a newcomer's edges as they are", () =>
  holds(edgeLists, edgeLists, async (now, before) => {
    const [present, past] = [await adjacencyOf(now), await adjacencyOf(before)];
    const picks = Int32Array.from(nodes, (i) => (i % 4 === 0 ? -1 : SIZE - 1 - i));
    const blend = await blendGraphs(present, SIZE, [{ past: { adjacency: past }, picks }], [0.25]);
    const old = dense(past);
    expect(dense(blend)).toEqual(
      dense(present).map((row, i) =>
        row.map((weight, j) =>
          picks[i] < 0 || picks[j] < 0 ? weight : 0.75 * weight + 0.25 * old[picks[i]][picks[j]],
        ),
      ),
    );
  }));
