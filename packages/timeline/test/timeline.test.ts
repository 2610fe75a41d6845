import { compact } from "@shoal/data/internal";
import { expect, it } from "vitest";
import { Timeline, loadSnapshot, packHistory, unpackHistory } from "../src/internal.js";

/** A model with no similarities: a point's cluster is its value's tens digit. Absentees stay put. */
function byTens(memory = 0) {
  const method = {
    leastK: 1,
    idle: { seen: 0 },
    read: loadSnapshot,
    memory: () => memory,
    async step({ work, reading, objects, past }) {
      const values = await work.take(reading.rows, [...Array(reading.size).keys()]);
      if (values.includes(-1)) throw new Error("refused");
      const tens = Int32Array.from({ length: objects.size }, (_, object) =>
        object < objects.present ? values[object] / 10 : past.tens[objects.picks[object]],
      );
      const seen = (past?.seen ?? 0) + reading.size;
      return { ...compact(tens.slice(), 10), past: { tens, seen }, figures: { seen } };
    },
  };
  return new Timeline(method, {});
}

const snapshot = (values) => ({
  ids: Object.keys(values),
  points: Object.values(values).map((x) => [x]),
});

it("keeps labels when the objects come in another order, and names what changed", async () => {
  const model = byTens();
  await model.step(snapshot({ a: 1, b: 2, c: 11, d: 12, e: 13, f: 21 }));
  const { labels, events } = await model.step(snapshot({ g: 51, e: 31, d: 12, c: 11, b: 2, a: 1 }));
  expect([...labels]).toEqual([3, 4, 1, 1, 0, 0]);
  expect(events).toEqual([
    { type: "ended", cluster: 2 },
    { type: "split", from: 1, into: [4, 1] },
    { type: "born", cluster: 3 },
  ]);
});

it.each([
  [0, 2],
  [1, 1],
])(
  "with a memory of %i steps, gives an object that missed one the label %i",
  async (memory, label) => {
    const model = byTens(memory);
    await model.step(snapshot({ a: 1, b: 11 }));
    await model.step(snapshot({ a: 1 }));
    expect([...(await model.step(snapshot({ a: 1, b: 11 }))).labels]).toEqual([0, label]);
  },
);

it("runs overlapping steps in order, and a failed one leaves no trace", async () => {
  const model = byTens();
  const steps = [{ a: 1 }, { a: -1 }, { a: 1, b: 2 }].map((values) => model.step(snapshot(values)));
  const [, failed, last] = await Promise.allSettled(steps);
  expect(failed.reason.message).toBe("refused");
  expect(last.value).toMatchObject({ step: 1, seen: 3 });
});

it("refuses a snapshot of another kind or width", async () => {
  const model = byTens();
  await model.step([[1]]);
  await expect(model.step({ edges: [[1, 2]] })).rejects.toThrow(/so far were points/);
  await expect(model.step([[1, 2]])).rejects.toThrow(/columns/);
});

it("continues from a packed history", async () => {
  const [model, copy] = [byTens(2), byTens(2)];
  await model.step(snapshot({ a: 1, b: 11, c: 21 }));
  await model.step(snapshot({ a: 1, c: 21 }));
  const packed = structuredClone(await packHistory(model.history, async (past) => past));
  copy.history = unpackHistory(packed, (past) => past);
  const next = snapshot({ b: 11, d: 41 });
  expect(await copy.step(next)).toEqual(await model.step(next));
});
