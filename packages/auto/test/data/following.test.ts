import { Random, knownOnly, readContacts, readGraph } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { expect, it } from "vitest";
import { Tracker } from "../../src/index.js";

it.each([
  ["high-school-2013", 0.93],
  ["primary-school", 0.84],
] as const)("follows the classes of %s", async (name, least) => {
  const { steps, labels } = readContacts(name);
  const tracker = new Tracker();
  let sum = 0;
  for (const edges of steps)
    sum += adjustedRand(...knownOnly(await tracker.step({ edges }), labels));
  expect(sum / steps.length).toBeGreaterThan(least);
});

it.each(["cora", "email-eu-core", "internet-as"])(
  "hardly relabels %s when a few of its edges are replaced",
  async (name) => {
    let { edges } = readGraph(name);
    const nodes = [...new Set(edges.flat())];
    const random = new Random(1);
    const anyNode = () => nodes[random.below(nodes.length)];
    const tracker = new Tracker();
    let last = await tracker.step({ nodes, edges });
    expect((await tracker.step({ nodes, edges })).labels).toEqual(last.labels);
    for (let step = 0; step < 5; step++) {
      edges = edges.map((edge) => (random.uniform() < 0.015 ? [anyNode(), anyNode()] : edge));
      const next = await tracker.step({ nodes, edges });
      const moved = last.labels.filter((label, node) => label !== next.labels[node]);
      expect(moved.length / nodes.length).toBeLessThan(0.02);
      last = next;
    }
  },
);
