import { expect, it } from "vitest";
import { Timeline, loadSnapshot, packHistory, unpackHistory } from "../src/internal.js";

/** A model whose points are their own clusters' numbers. */
function echo() {
  const method = {
    leastK: 1,
    idle: {},
    read: loadSnapshot,
    memory: () => 0,
    async step({ work, reading }) {
      const values = await work.take(reading.rows, [...Array(reading.size).keys()]);
      return { labels: Int32Array.from(values), k: Math.max(...values) + 1, past: {}, figures: {} };
    },
  };
  const timeline = new Timeline(method, {});
  const step = async (values) => {
    const { labels, k, clusters, events } = await timeline.step({ points: values.map((x) => [x]) });
    return { labels: [...labels], k, clusters, events };
  };
  return { timeline, step };
}

it("passes noise through, and neither counts it nor names it in an event", async () => {
  const { step } = echo();
  expect(await step([-1, -1, 0, 0, 1, 1, 1])).toEqual({
    labels: [-1, -1, 0, 0, 1, 1, 1],
    k: 2,
    clusters: [0, 1],
    events: [0, 1].map((cluster) => ({ type: "born", cluster })),
  });
  expect(await step([0, 0, 1, 1, 1, -1, -1])).toEqual({
    labels: [2, 2, 0, 0, 0, -1, -1],
    k: 2,
    clusters: [0, 2],
    events: [
      { type: "ended", cluster: 1 },
      { type: "born", cluster: 2 },
    ],
  });
});

it("goes on from a saved step that was all noise, and reuses no label", async () => {
  const [first, second] = [echo(), echo()];
  await first.step([0, 0]);
  expect(await first.step([-1, -1])).toEqual({
    labels: [-1, -1],
    k: 0,
    clusters: [],
    events: [{ type: "ended", cluster: 0 }],
  });
  const packed = await packHistory(first.timeline.history, async (past) => past);
  second.timeline.history = unpackHistory(packed, (past) => past);
  expect((await second.step([0, -1])).labels).toEqual([1, -1]);
});
