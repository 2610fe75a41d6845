import { expectError, expectSamePartition } from "@shoal/conformance";
import { asRows, blobs } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { EvolutionaryKMeans } from "../src/index.js";

/** Tight clusters of 40 objects at these places on a line. Object i is in cluster i mod their number. */
const at = (places, seed = 1) =>
  asRows(
    blobs({ rows: 40 * places.length, centres: places.map((x) => [x, 0]), deviation: 0.5, seed })
      .points,
  );

describe("the update", () => {
  it("follows equation 4.1, with the sizes of both steps", async () => {
    const model = new EvolutionaryKMeans({ k: 1, changeParameter: 0.25 });
    await model.step({ points: [[0], [0], [0]] });
    // γ = 1/4, so the mean has weight 1/4 × 3/4 and the previous centroid 3/4 × 1/4.
    const result = await model.step({ points: [[8]] });
    expect(result).toMatchObject({
      centroids: [[4]],
      temporalCost: 4,
      snapshotQuality: -3,
      inertia: 16,
      step: 1,
    });
  });

  it.each([
    [0, 3],
    [1, 0],
  ])("with change parameter %i moves by %i", async (changeParameter, shift) => {
    const model = new EvolutionaryKMeans({ k: 2, changeParameter });
    await model.step({ points: at([0, 50]) });
    expect((await model.step({ points: at([3, 53]) })).temporalCost).toBeCloseTo(2 * shift, 9);
  });

  it("under cosine ignores length, and gives an all-zero row the lowest label and no weight", async () => {
    const model = new EvolutionaryKMeans({ k: 2, metric: "cosine" });
    const { labels, centroids, sizes, snapshotQuality } = await model.step([
      [0, 1e-200],
      [0, 9],
      [0, 0],
      [1e200, 0],
    ]);
    expect(centroids[labels[0]]).toEqual([0, 1]);
    expect([labels[1], labels[2], sizes.toSorted(), snapshotQuality]).toEqual([
      labels[0],
      0,
      [1, 2],
      1,
    ]);
    expect([
      ...(await model.predict([
        [0, 0],
        [5, 1],
      ])),
    ]).toEqual([0, labels[3]]);
  });
});

it("keeps labels while clusters drift, rows are reordered and their number changes", async () => {
  const model = new EvolutionaryKMeans({ k: 3 });
  const first = await model.step({ points: at([0, 30, 60]) });
  for (let step = 1; step < 8; step++) {
    const points = at(
      [0, 30, 60].map((x) => x + 4 * step),
      step,
    )
      .slice(3 * step)
      .reverse();
    const { labels, events } = await model.step({ points });
    expect(labels).toEqual(first.labels.slice(3 * step).reverse());
    expect(events).toEqual([]);
    expect(await model.predict(points)).toEqual(labels);
  }
});

describe.each([true, false])("events, with ids: %s", (withIds) => {
  /** Groups of 40 objects, each with its name and place. */
  function snapshot(groups) {
    const names = Object.keys(groups);
    const points = at(Object.values(groups));
    return {
      points,
      ids: withIds
        ? points.map((_, row) => `${names[row % names.length]}${Math.floor(row / names.length)}`)
        : undefined,
    };
  }

  async function change(before, k, after, nextK) {
    const model = new EvolutionaryKMeans({ k, changeParameter: 0.1 });
    const first = await model.step(snapshot(before));
    expect(first.events.map(({ type }) => type)).toEqual(new Array(k).fill("born"));
    const second = await model.step(snapshot(after), { k: nextK });
    expect(second.clusters).toEqual([...new Set(second.labels)].sort());
    return { model, old: first.labels, now: second.labels, events: second.events };
  }

  it("tells of a birth", async () => {
    const { old, now, events } = await change({ a: 0, b: 30 }, 2, { a: 0, b: 30, c: 90 }, 3);
    expect([...now.subarray(0, 3)]).toEqual([old[0], old[1], 2]);
    expect(events).toEqual([{ type: "born", cluster: 2 }]);
  });

  it("tells of an end, and never reuses the label", async () => {
    const { model, old, now, events } = await change({ a: 0, b: 30, c: 90 }, 3, { a: 0, c: 90 }, 2);
    expect([...now.subarray(0, 2)]).toEqual([old[0], old[2]]);
    expect(events).toEqual([{ type: "ended", cluster: old[1] }]);
    expect((await model.step(snapshot({ a: 0, d: 30, c: 90 }))).labels[1]).toBe(3);
  });

  it("replaces a cluster that vanished with one that appeared", async () => {
    const { old, now, events } = await change(
      { a: 0, b: 30, c: 60 },
      3,
      { a: 0, b: 30, d: -90 },
      3,
    );
    expect([...now.subarray(0, 3)]).toEqual([old[0], old[1], 3]);
    expect(events).toEqual([
      { type: "ended", cluster: old[2] },
      { type: "born", cluster: 3 },
    ]);
  });

  it("tells of a merge", async () => {
    const { old, now, events } = await change({ a: 0, b: 8, c: 90 }, 3, { a: 1, b: 7, c: 90 }, 2);
    expect(events).toEqual([{ type: "merged", from: [old[0], old[1]].sort(), into: now[0] }]);
    expectSamePartition(now.subarray(0, 3), [0, 0, 1]);
  });

  it("tells of a split", async () => {
    const { old, now, events } = await change({ a: 1, b: 7, c: 90 }, 2, { a: 0, b: 8, c: 90 }, 3);
    expect(events).toEqual([{ type: "split", from: old[0], into: [old[0], 2] }]);
    expect(now[2]).toBe(old[2]);
  });
});

it("says when it is not ready, or the columns have changed", async () => {
  const model = new EvolutionaryKMeans({ k: 2 });
  await expectError(() => model.predict([[1, 2]]), "NOT_READY", /not ready/);
  await model.step({ points: at([0, 9]) });
  await expectError(
    () => model.step({ points: [[1], [2]] }),
    "INVALID_INPUT",
    /1 columns, but the model has 2/,
  );
  await expectError(() => model.step({ edges: [] }), "INVALID_INPUT", /graph/);
  expect(model.steps).toBe(1);
});

it("follows a place across the date line under haversine, also after loading", async () => {
  const at = (longitude) =>
    [-0.5, 0.5].flatMap((gap) => [
      [0, longitude + gap],
      [40, gap],
    ]);
  const model = new EvolutionaryKMeans({ k: 2, metric: "haversine", changeParameter: 0 });
  const { labels } = await model.step({ points: at(179) });
  const restored = EvolutionaryKMeans.load(await model.save());
  const next = await restored.step({ points: at(-179) });
  expect(next.labels).toEqual(labels);
  expect(next.centroids[labels[0]]).toEqual([0, expect.closeTo(-179, 9)]);
  // Two degrees of the equator.
  expect(next.temporalCost).toBeCloseTo(222.4, 1);
  expect([...(await restored.predict([[5, 170]]))]).toEqual([labels[0]]);
});
