import { expectError, threeGroups } from "@shoal/conformance";
import { loadGraph } from "@shoal/data/internal";
import { plantedPartition, unevenPartition } from "@shoal/generators";
import { nmi } from "@shoal/metrics";
import { expect, it } from "vitest";
import { diffuse } from "../src/input/diffusion.js";
import { dep } from "../src/index.js";

const { graph, truth } = plantedPartition({ nodes: 600, edges: 6000, groups: 6, mixing: 0.15 });
const leavesOf = (tree) => (tree.children ? tree.children.flatMap(leavesOf) : [tree]);

it.each([1, 2])("finds planted groups and their number with %i steps", async (steps) => {
  const { k, labels, tree } = await dep({ ...graph, edges: [...graph.edges] }, { steps });
  expect([k, nmi(truth, labels)]).toEqual([6, expect.closeTo(1, 1)]);
  expect(tree.gain).toBeGreaterThan(0);
  expect(leavesOf(tree).map(({ size }) => size)).toEqual(
    leavesOf(tree).map(({ cluster }) => labels.filter((label) => label === cluster).length),
  );
});

it("obeys k, maxClusters and minGain", async () => {
  const three = threeGroups(90);
  const counts = await Promise.all(
    [{ k: 5 }, { maxClusters: 2 }, { maxClusters: 9 }, { minGain: 0.9 }].map(
      async (options) => (await dep(three, options)).k,
    ),
  );
  expect(counts).toEqual([5, 2, 3, 1]);
  await expectError(() => dep(three, { k: 2, maxClusters: 3 }), "INVALID_OPTION", /maxClusters/);
  await expectError(() => dep(three, { prior: [1, 2] }), "INVALID_OPTION", /90 nodes/);
});

it("does not shave off leaves where degrees are very uneven", async () => {
  const make = () => unevenPartition({ nodes: 1200, edges: 5000, groups: 4, mixing: 0.1, seed: 5 });
  const [usual, plain] = [await dep(make().graph), await dep(make().graph, { degreeWeight: 0 })];
  expect(nmi(make().truth, usual.labels)).toBeGreaterThan(0.85);
  expect(usual.k).toBeLessThan(plain.k);
});

it("diffuses along paths of two edges, within the cap", async () => {
  const path = (
    await loadGraph(
      {
        edges: [
          [0, 1, 0.5],
          [1, 2, 0.4],
        ],
      },
      {},
    )
  ).adjacency;
  const settings = { rounds: 1, edgeThreshold: 0, nodeThreshold: 0 };
  expect([...(await diffuse(path, settings, undefined)).values]).toEqual([
    0.5, 0.2, 0.5, 0.4, 0.2, 0.4,
  ]);
  expect((await diffuse(path, { ...settings, edgeThreshold: 0.6 }, undefined)).values).toHaveLength(
    4,
  );
  const { adjacency } = await loadGraph(threeGroups(300), {});
  const edges =
    (await diffuse(adjacency, { ...settings, maxEdges: 5000 }, undefined)).values.length / 2;
  expect(edges).toBeGreaterThan(3000);
  expect(edges).toBeLessThanOrEqual(5000);
});
