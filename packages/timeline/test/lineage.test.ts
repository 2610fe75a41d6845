import { Random } from "@shoal/data";
import { Flows, SparseFlows } from "@shoal/metrics/internal";
import { expect, it } from "vitest";
import { Timeline, loadSnapshot } from "../src/internal.js";

/** Its clusters are the first column. */
const timelineOf = (more = () => ({})) =>
  new Timeline(
    {
      leastK: 1,
      idle: {},
      read: loadSnapshot,
      memory: () => 0,
      async step({ work, reading: { rows, size } }) {
        const labels = Int32Array.from(await work.take(rows, [...Array(size).keys()]));
        return { labels, k: new Set(labels).size, past: {}, figures: {}, ...more() };
      },
    },
    {},
  );

it("labels clusters by a lineage, and gives figures their labels", async () => {
  let lineage = undefined;
  const timeline = timelineOf(() => ({ lineage, labelled: (names) => ({ names: [...names] }) }));
  await timeline.step([[0], [1]]);
  lineage = {
    from: Int32Array.of(1, 0, 0, -1),
    to: Int32Array.of(0, 0, -1, 1),
    weights: Float64Array.of(5, 1, 4, 2),
    attendance: [5, 5],
  };
  expect(await timeline.step([[0], [1]])).toMatchObject({
    labels: Int32Array.of(1, 2),
    names: [1, 2],
    events: [
      { type: "ended", cluster: 0 },
      { type: "born", cluster: 2 },
    ],
  });
});

it("follows 40,000 clusters, whose pairs would fill 13 GB", async () => {
  const [timeline, objects] = [timelineOf(), [...Array(40_000).keys()]];
  await timeline.step(objects.map((object) => [object]));
  const { labels, events } = await timeline.step(objects.map((object) => [39_999 - (object || 1)]));
  expect([...labels]).toEqual(objects.with(1, 0));
  expect(events).toEqual([{ type: "merged", from: [0, 1], into: 0 }]);
});

it.each([1, 2, 3, 4, 5])(
  "finds the matches and events of the table in sparse flows (seed %i)",
  (seed) => {
    const random = new Random(seed);
    const [dense, sparse] = [new Flows(12, 12), new SparseFlows(12, 12)];
    const before = [...Array(12).keys()];
    // Weights that grow so fast make the largest flow part of the best matching.
    for (let flow = 0; flow < 14; flow++) {
      const [from, to] = [random.below(13) - 1, random.below(13) - 1];
      for (const flows of [dense, sparse]) flows.add(from, to, 3 ** flow);
    }
    expect(sparse.predecessors()).toEqual(dense.predecessors());
    const after = [...dense.predecessors()].map((from, to) => (from < 0 ? 12 + to : from));
    const sizes = before.map(() => 3 ** random.below(14));
    expect(sparse.events(before, after, sizes)).toEqual(dense.events(before, after, sizes));
  },
);
