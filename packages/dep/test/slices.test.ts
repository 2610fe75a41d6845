// Long work on the calling thread comes in slices. Each slice checks the signal, so the checks count them.
import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { expect, it } from "vitest";
import { diffuse } from "../src/input/diffusion.js";
import { Vectors, inLockstep } from "../src/operator/lockstep.js";
import { byDescendingKey } from "../src/ranking.js";
import { mergeGroups } from "../src/refinement/merges.js";
import { splitByComponents } from "../src/splitting/halves.js";

/** A signal that records the most reads of any watched array between two checks. */
function meter() {
  let [reads, most] = [0, 0];
  return {
    signal: { throwIfAborted: () => void (reads = 0) },
    count: () => void (most = Math.max(most, ++reads)),
    watch(array) {
      return new Proxy(array, { get: (target, key) => (this.count(), target[key]) });
    },
    most: () => most,
  };
}

it("diffuses around a hub in slices", async () => {
  const { adjacency } = await loadGraph({
    edges: Array.from({ length: 600 }, (_, i) => [0, i + 1]),
  });
  const work = meter();
  const star = { ...adjacency, indices: work.watch(adjacency.indices) };
  await diffuse(star, { rounds: 1, edgeThreshold: 0, nodeThreshold: 0 }, work.signal);
  // There are 360,000 paths.
  expect(work.most()).toBeLessThan(30_000);
});

it("sorts a long list in slices, as the built-in stable sort does", async () => {
  const random = new Random(1);
  const keys = Array.from({ length: 20_001 }, () => random.below(500));
  const items = [...keys.keys()];
  const work = meter();
  expect(await byDescendingKey(items, work.watch(keys), work.signal)).toEqual(
    items.toSorted((a, b) => keys[b] - keys[a]),
  );
  expect(work.most()).toBeLessThan(200_000);
});

it("shares out many components in slices", async () => {
  const size = 60_000;
  const work = meter();
  const roots = Int32Array.from({ length: size }, (_, node) => node % (size / 2));
  const group = {
    size,
    masses: new Float64Array(size).fill(1),
    baseline: 1,
    roots: work.watch(roots),
  };
  const { sides, gain } = await splitByComponents(group, work.signal);
  expect(sides.every((side, node) => side === node % 2)).toBe(true);
  expect(gain).toBe(size ** 2 / 2);
  expect(work.most()).toBeLessThan(size / 2);
});

it("seeks merges among many groups in slices", async () => {
  const k = 600;
  const work = meter();
  const labels = Int32Array.from({ length: k }, (_, node) => node);
  const sums = new Float64Array(k * k);
  sums[7 * k + 3] = sums[3 * k + 7] = 2;
  const dependence = {
    masses: new Float64Array(k).fill(1),
    baseline: 1,
    blockSums: async () => work.watch(sums),
  };
  await mergeGroups({
    dependence,
    labels,
    groups: [...labels],
    limits: { least: 1 },
    signal: work.signal,
  });
  expect([labels[7], new Set(labels).size]).toEqual([3, k - 1]);
  expect(work.most()).toBeLessThan((k * k) / 4);
});

function sideBySide(count, body, signal) {
  const groups = Array.from({ length: count }, (_, node) => Int32Array.of(node));
  const passes = [];
  const matrix = {
    multiply: async (x, wanted) => (passes.push([...wanted]), x.map((entry) => 2 * entry)),
  };
  const nodes = { masses: new Float64Array(count), baseline: 1 };
  return {
    passes,
    done: inLockstep(nodes, matrix, groups, body, { vectors: new Vectors(count), signal }),
  };
}

it("shares passes among groups, and pauses between any two groups' steps", async () => {
  const work = meter();
  const { passes, done } = sideBySide(
    3,
    async (group, index) => {
      const x = Float64Array.of(1);
      for (let step = 0; step <= index; step++) {
        work.count();
        await group.multiply(x);
      }
      return x[0];
    },
    work.signal,
  );
  expect(await done).toEqual([2, 4, 8]);
  expect(passes).toEqual([
    [1, 1, 1],
    [0, 1, 1],
    [0, 0, 1],
  ]);
  expect(work.most()).toBe(1);
});

it("makes no further pass once a group has failed", async () => {
  const { passes, done } = sideBySide(3, async (group, index) => {
    await group.multiply(Float64Array.of(1));
    if (index === 1) throw new Error("failed");
    await group.multiply(Float64Array.of(1));
  });
  await expect(done).rejects.toThrow("failed");
  expect(passes).toHaveLength(1);
});
