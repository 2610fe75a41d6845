import { expect, it } from "vitest";
import { Random, ShoalError } from "../src/index.js";
import { isGraph, loadGraph } from "../src/internal.js";

it.each([Int32Array, Uint32Array, Uint16Array, Float64Array, Array])(
  "reads arrays of node numbers as the edge list whose nodes count from 0: %o",
  async (type) => {
    const random = new Random(1);
    const edges = Array.from({ length: 300 }, () => [20, 20, 3].map((n) => random.below(n)));
    const [sources, targets, weights] = [0, 1, 2].map((j) => type.from(edges, (edge) => edge[j]));
    const nodes = [...new Array(20).keys()];
    const { adjacency, index } = await loadGraph({ sources, targets, weights });
    expect(adjacency).toEqual((await loadGraph({ nodes, edges })).adjacency);
    expect(index.ids).toEqual(nodes);
    expect(index.find(7)).toBe(7);
  },
);

const pair = { sources: Int32Array.of(3), targets: Int32Array.of(1) };

it.each([
  [undefined, [0, 1, 2, 3]],
  [5, [0, 1, 2, 3, 4]],
  [[..."wxyz"], [..."wxyz"]],
])("keeps node i at place i with nodes %j", async (nodes, ids) => {
  const { adjacency, index } = await loadGraph({ ...pair, nodes });
  expect(index.ids).toEqual(ids);
  expect([...adjacency.indptr.subarray(0, 5), ...adjacency.indices]).toEqual([0, 0, 1, 1, 2, 3, 1]);
});

it.each([
  [{ targets: undefined }, /targets must be a typed array or an array, got undefined/],
  [{ targets: [1, 2] }, /1 sources but 2 targets/],
  [{ weights: [] }, /1 sources but 0 weights/],
  [{ weights: [-1] }, /edge 0 \(3 to 1\) has weight -1/],
  [{ weights: [NaN] }, /weight NaN/],
  [{ sources: [-1] }, /sources\[0\] is -1, but a node is a whole number/],
  [{ targets: [0.5] }, /targets\[0\] is 0.5/],
  [{ sources: ["3"] }, /sources\[0\] is "3".*\{ edges \}/],
  [{ sources: BigInt64Array.of(3n) }, /3n.*Number\(\)/],
  [{ sources: [2e9] }, /far more than these edges need/],
  [{ nodes: 3 }, /is 3, but the 3 nodes are numbered from 0/],
  [{ nodes: 4.5 }, /nodes must be the number of nodes/],
  [{ nodes: 2 ** 30 }, /at most 67108864 nodes/],
  [{ nodes: [..."abca"] }, /same id/],
  [{ sources: [], targets: [] }, /no nodes/],
])("names the fault in %o", async (change, message) => {
  const error = await loadGraph({ ...pair, ...change }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ShoalError);
  expect(error.message).toMatch(message);
});

it("does not take points that carry targets for a graph", () => {
  const dense = { data: new Float64Array(1), rows: 1, columns: 1 };
  for (const points of [dense, { points: dense }])
    expect(isGraph({ ...points, targets: [0] })).toBe(false);
});
