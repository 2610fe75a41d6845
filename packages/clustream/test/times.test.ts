import { expectError, expectSameBits } from "@shoal/conformance";
import { Random } from "@shoal/generators";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { CluStream } from "../src/index.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const upTo = (count, first = 1) => Array.from({ length: count }, (_, i) => first + i);
const weightOf = async (stream, window) => sum((await stream.cluster({ k: 1, ...window })).weights);

const FEEDS = {
  async add(stream, points, times) {
    for (const [i, point] of points.entries()) await stream.add(point, { time: times[i] });
  },
  update: (stream, points, times) => stream.update(points, { times }),
  async "update by row"(stream, points, times) {
    for (const [i, point] of points.entries()) await stream.update([point], { time: times[i] });
  },
  consume: (stream, points, times) =>
    stream.consume(points.map((point, i) => ({ point, time: times[i] }))),
  "consume batches": (stream, points, times) => stream.consume([{ points, times }]),
};

describe.each(["segments", "subtraction"])("by %s", (windows) => {
  it.each(Object.keys(FEEDS))("each point keeps its own time through %s", async (feed) => {
    for (const [origin, step] of [
      [0, 1],
      [1.7e12, 250],
      [0, 0.1],
      [1.7e9, 0.001],
    ].slice(0, feed === "update by row" ? 1 : 4)) {
      const stream = new CluStream({ windows });
      const at = (i) => origin + step * i;
      await FEEDS[feed](
        stream,
        upTo(900).map((i) => [i]),
        upTo(900).map(at),
      );
      const { before, after } = await stream.compare({
        k: 1,
        before: { horizon: 400 * step, end: at(500) },
        after: { horizon: 100 * step },
      });
      expect([before, after]).toMatchObject([
        { weights: [400], centroids: [[expect.closeTo(300.5, 6)]] },
        { weights: [100], centroids: [[expect.closeTo(850.5, 6)]] },
      ]);
      // Each point's value is its place in time.
      for (const { centroid, meanTime } of await stream.microClusters())
        expect((meanTime - origin) / step).toBeCloseTo(centroid[0], 0);
    }
  });

  it("a reported window holds exactly the points whose times lie in it", () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const random = new Random(seed);
        const pick = (choices) => choices[random.below(choices.length)];
        let stream = new CluStream({
          windows,
          microClusters: pick([2, 5, 20]),
          initialPoints: pick([1, 50]),
          batchSize: pick([1, 7, 1000]),
          pyramidBase: pick([2, 3]),
          pyramidPrecision: pick([1, 3, 10]),
          staleAfter: pick([0, 20, undefined]),
        });
        const step = pick([1, 0.1, 1000]);
        let [now, strayed] = [pick([0, -50, 1.7e12]), true];
        const all = [];
        for (let round = 0; round < 8; round++) {
          const feed = pick(Object.keys(FEEDS));
          const inOrder = !["update", "consume batches"].includes(feed);
          const rows = upTo(2 + random.below(40)).map((row) => {
            const value = random.normal(all.length, pick([1, 1, 100]));
            const kind = random.below(30);
            const isPlain = strayed || !inOrder || round === 0 || row === 1;
            strayed = false;
            if (!isPlain && kind < 2) {
              strayed = true;
              const time = now + step * pick([1e7, 1e9]);
              return { value, given: time, time };
            }
            if (!isPlain && kind < 4) return { value, given: now - step / 2, time: now };
            now +=
              step *
              (round === 0 ? 1 : pick([0, 1, 1, 1, 1 + random.uniform(), kind < 6 ? 500 : 2]));
            return { value, given: now, time: now };
          });
          await FEEDS[feed](
            stream,
            rows.map(({ value }) => [value]),
            rows.map(({ given }) => given),
          );
          all.push(...rows);
          if (random.below(2)) stream = CluStream.load(await stream.save());

          const past = pick(all).time;
          for (const asked of [
            {},
            { horizon: 5 * step },
            { end: past },
            { horizon: 60 * step * random.uniform(), end: past },
          ]) {
            const { window, weights, centroids } = await stream.cluster({
              k: 1,
              restarts: 1,
              ...asked,
            });
            const inside = all.filter(({ time }) => time > window.start && time <= window.end);
            expect([weights[0], centroids[0][0]]).toEqual([
              inside.length,
              expect.closeTo(sum(inside.map(({ value }) => value)) / inside.length, 5),
            ]);
            if (asked.end !== undefined) expect(window.end).toBeGreaterThanOrEqual(past);
            else if (!asked.horizon) expect(inside.length).toBe(all.length);
          }
        }
      }),
      { seed: 1, numRuns: 25 },
    ));

  it.each(["accept", "reject"])("goes on after a batch dated far ahead, under %s", async (late) => {
    for (const [count, wrong] of [
      [1, 1e6],
      [20, 2000],
      [70, 1.7e12],
    ]) {
      let stream = new CluStream({ windows, late });
      for (const time of upTo(count)) await stream.update([[time], [time]], { time });
      await stream.update([[0], [0], [0]], { time: wrong });
      stream = CluStream.load(await stream.save());
      for (const time of upTo(30, count + 1)) {
        expect(await stream.update([[time], [time]], { time })).toMatchObject({
          time,
          late: false,
          warnings: [expect.stringContaining(`3 points dated ${wrong}`)],
        });
      }
      expect(stream.snapshots).toEqual([...upTo(count + 30), wrong]);
      expect([await weightOf(stream, { horizon: 10 }), await weightOf(stream)]).toEqual([
        20,
        stream.points,
      ]);
      for (const { meanTime } of await stream.microClusters())
        expect(meanTime).toBeLessThanOrEqual(count + 30);
    }
  });

  it("starts afresh if the very first batch is the one dated far ahead", async () => {
    const stream = new CluStream({ windows });
    for (const time of [1e9, ...upTo(50)]) await stream.update([[time]], { time });
    const loaded = CluStream.load(await stream.save());
    expect([await weightOf(loaded, { horizon: 10 }), await weightOf(loaded)]).toEqual([10, 51]);
  });

  it("follows a real gap, even past a straggler, and then thins what came before it", async () => {
    const stream = new CluStream({ windows, pyramidPrecision: 5 });
    for (const time of upTo(20)) await stream.update([[0]], { time });
    expect((await stream.update([[1]], { time: 1e6 })).warnings).toEqual([
      expect.stringMatching(/leapt from 20 to 1000000/),
    ]);
    await stream.update([[0]], { time: 21 });
    for (const time of upTo(29, 1e6 + 1)) await stream.update([[1]], { time });
    const { weights, centroids, warnings } = await stream.cluster({ k: 1, horizon: 100 });
    expect([weights, centroids, warnings]).toEqual([[30], [[1]], undefined]);
    expect(stream.snapshots.filter((time) => time < 1e6)).toEqual([21]);
  });

  it("stays small when every other point is dated far ahead", async () => {
    const stream = new CluStream({ windows, pyramidPrecision: 3, microClusters: 5 });
    for (const i of upTo(4000)) await stream.add([i], { time: i > 9 && i % 2 ? 1e9 + i : i });
    await stream.flush();
    expect([stream.snapshots.length < 120, await weightOf(stream)]).toEqual([true, 4000]);
    expect(await weightOf(stream, { horizon: 8 })).toBe(4);
  });
});

it("keeps its precision after a first gap that dwarfs the others", async () => {
  const stream = new CluStream();
  for (const time of [0, ...upTo(900, 1.7e12)]) await stream.add([1], { time });
  expect(await weightOf(stream, { horizon: 100 })).toBe(100);
});

it("tells of late points, and takes a batch's own rows in any order", async () => {
  const stream = new CluStream();
  const dates = [3, 1, 2].map((time) => new Date(time));
  expect(await stream.update([[3], [1], [2]], { times: dates })).toEqual({
    time: 3,
    points: 3,
    outliers: 0,
    late: false,
  });
  await stream.add([5], { time: 2 });
  expect(await stream.cluster({ k: 1, horizon: 1 })).toMatchObject({
    centroids: [[4]],
    warnings: [expect.stringMatching(/^1 point came late/)],
  });
});

it.each([1, 3, 1000])("takes points with and without times in batches of %i", async (batchSize) => {
  const stream = new CluStream({ late: "reject", batchSize });
  for (const time of upTo(20)) {
    await stream.add([time], { time: time / 4 });
    for (let i = 0; i < 7; i++) await stream.add([time]);
  }
  await expectError(
    () => stream.add([0], { time: 1 }),
    "INVALID_INPUT",
    /1 is before the latest, 5/,
  );
  expect([await weightOf(stream), await weightOf(stream, { horizon: 1 })]).toEqual([160, 32]);
});

it("refuses only the point that untimed batches have overtaken", async () => {
  const stream = new CluStream({ late: "reject", batchSize: 2 });
  for (const value of upTo(4)) await stream.add([value]);
  await expectError(() => stream.add([0], { time: 1.5 }), "INVALID_INPUT", /before the latest, 2/);
  await stream.add([5], { time: 3 });
  expect(await weightOf(stream)).toBe(5);
});

it("names what is wrong with a batch's times, and stays as it was", async () => {
  const stream = new CluStream({ late: "reject" });
  await stream.update([[1], [2]], { times: [1, 1.5] });
  const before = await stream.save();
  for (const [options, code, message] of [
    [{ times: [2] }, "INVALID_INPUT", /1 times for 2 rows/],
    [{ times: [2, NaN] }, "INVALID_OPTION", /times\[1\]/],
    [{ times: [2, 3], time: 3 }, "INVALID_OPTION", /left out/],
    [{ times: [2, 1] }, "INVALID_INPUT", /1 is before the latest/],
    [{ time: 1e308 }, "INVALID_INPUT", /too far/],
  ])
    await expectError(() => stream.update([[1], [2]], options), code, message);
  expectSameBits(await stream.save(), before);
});

it("frees a model of version 1 that was saved with a late point waiting", async () => {
  // Release 0.1.0 saved this after four untimed points in batches of two, and one at time 1.5.
  const stream = CluStream.load(
    readFileSync(new URL("fixtures/stuck-version-1.shoal", import.meta.url)),
  );
  await stream.add([6], { time: 3 });
  expect([stream.options.late, await weightOf(stream)]).toEqual(["reject", 6]);
});
