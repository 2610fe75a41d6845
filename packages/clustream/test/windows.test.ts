import { expectError, expectSameBits } from "@shoal/conformance";
import { asRows, blobs } from "@shoal/generators";
import fc from "fast-check";
import { Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import { CluStream } from "../src/index.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const around = (places, seed, rows = 60) =>
  asRows(blobs({ rows, centres: places.map((x) => [x, 0]), seed }).points);

it("holds the snapshots of figure 3 at time 55", async () => {
  const stream = new CluStream({ pyramidBase: 2, pyramidPrecision: 2 });
  for (let time = 1; time <= 55; time++) await stream.update([[time]]);
  const figure = [
    [55, 54, 53, 52, 51],
    [54, 52, 50, 48, 46],
    [52, 48, 44, 40, 36],
    [48, 40, 32, 24, 16],
    [48, 32, 16],
    [32],
  ];
  expect(stream.snapshots).toEqual([...new Set(figure.flat())].sort((a, b) => a - b));
});

describe.each(["segments", "subtraction"])("by %s", (windows) => {
  const gaps = fc.array(
    fc.oneof(fc.constant(1), fc.constant(0), fc.double({ min: 0.01, max: 40, noNaN: true })),
    { minLength: 30, maxLength: 200 },
  );

  it("a window covers the horizon, within the factor 1 + 1/α^(l−1), and holds exactly its points", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 3 }),
        fc.integer({ min: 1, max: 4 }),
        gaps,
        fc.boolean(),
        async (pyramidBase, pyramidPrecision, uneven, even) => {
          const stream = new CluStream({
            windows,
            pyramidBase,
            pyramidPrecision,
            microClusters: 4,
            staleAfter: 1e9,
          });
          let now = 0;
          const times = uneven.map((gap) => (now += even ? 1 : gap));
          for (const time of times) await stream.update([[time], [time + 2]], { time });
          for (const horizon of [0.5, 1, 3, 7, 20, 55, 300]) {
            const { window, weights, centroids, inertia } = await stream.cluster({ k: 1, horizon });
            const inside = times.filter((time) => time > window.start);
            expect(inside.length).toBeGreaterThanOrEqual(
              times.filter((time) => time > now - horizon + 1e-6).length,
            );
            expect(now - inside[0]).toBeLessThanOrEqual(
              horizon * (1 + pyramidBase ** (1 - pyramidPrecision)),
            );
            if (even && horizon >= 1)
              expect(window.horizon).toBeLessThanOrEqual(
                horizon * (1 + pyramidBase ** (1 - pyramidPrecision)),
              );
            const mean = sum(inside) / inside.length;
            expect([weights[0], centroids[0][0]]).toEqual([
              2 * inside.length,
              expect.closeTo(mean + 1, 6),
            ]);
            expect(inertia / sum(inside.map((time) => 2 * (time - mean) ** 2 + 2))).toBeCloseTo(
              1,
              5,
            );
          }
        },
      ),
      { seed: 1, numRuns: 25 },
    ));

  it("the state grows with the logarithm of the stream's length", async () => {
    const stream = new CluStream({
      windows,
      microClusters: 8,
      pyramidPrecision: 3,
      initialPoints: 1,
    });
    const sizes = [];
    for (let batch = 1; batch <= 2048; batch++) {
      await stream.update(around([7 * batch], batch, 10));
      if ([128, 512, 2048].includes(batch)) sizes.push((await stream.save()).length);
    }
    expect((sizes[2] - sizes[1]) / (sizes[1] - sizes[0])).toBeLessThan(1.1);
  });

  async function changing(shift = 0, timeAt = (batch) => batch) {
    const stream = new CluStream({ windows, microClusters: 20, initialPoints: 60 });
    for (let batch = 1; batch <= 40; batch++) {
      const points = around(batch <= 20 ? [0, 30, 60] : [0, 60, 120], batch).map((row) =>
        row.map((x) => x + shift),
      );
      await stream.update(points, { time: timeAt(batch) });
    }
    return stream;
  }
  const places = ({ centroids }, shift = 0) =>
    centroids.map(([x]) => x - shift).sort((a, b) => a - b);

  it("finds the clusters of a past window, and tells what was born and ended since", async () => {
    const stream = await changing();
    const { before, after, events, matches } = await stream.compare({
      k: 3,
      before: { horizon: 10, end: 15 },
      after: { horizon: 10 },
    });
    expect(before.window).toEqual({ start: 5, end: 15, horizon: 10 });
    expect([places(before), places(after)]).toEqual(
      [
        [0, 30, 60],
        [0, 60, 120],
      ].map((xs) => xs.map((x) => expect.closeTo(x, 0))),
    );
    const [[ended], [born]] = [
      await before.predict([[30, 0]]),
      await stream.predict([[120, 0]], { k: 3, horizon: 10 }),
    ];
    expect([events, matches[born]]).toEqual([
      [
        { type: "ended", cluster: ended },
        { type: "born", cluster: born },
      ],
      -1,
    ]);
  });

  it("gives the same clusters 1e9 from the origin, and with Dates", async () => {
    const plain = await (await changing()).cluster({ k: 3, horizon: 7, end: 30 });
    const shifted = await (await changing(1e9)).cluster({ k: 3, horizon: 7, end: 30 });
    expect([places(shifted, 1e9), shifted.weights]).toEqual([
      places(plain).map((x) => expect.closeTo(x, 5)),
      plain.weights,
    ]);
    const dateAt = (batch) => new Date(1.7e12 + 60_000 * batch);
    const dated = await (
      await changing(0, dateAt)
    ).cluster({ k: 3, horizon: 7 * 60_000, end: dateAt(30) });
    expectSameBits({ ...dated, window: 0 }, { ...plain, window: 0 });
  });
});

describe("time", () => {
  it("counts late data as arriving now, or refuses it", async () => {
    const [lenient, strict] = [new CluStream(), new CluStream({ late: "reject" })];
    for (const stream of [lenient, strict]) await stream.update([[1]], { time: 10 });
    expect(await lenient.update([[3]], { time: 4 })).toMatchObject({ time: 10, late: true });
    expect((await lenient.cluster({ k: 1, horizon: 1 })).centroids).toEqual([[2]]);
    await expectError(
      () => strict.update([[3]], { time: 4 }),
      "INVALID_INPUT",
      /4 is before the latest, 10/,
    );
    await expectError(() => strict.add([3], { time: 4 }), "INVALID_INPUT", /before the latest/);
    await expectError(
      () => strict.update([[3]], { time: new Date(NaN) }),
      "INVALID_OPTION",
      /valid Date/,
    );
  });

  it("finds no clusters in a gap", async () => {
    const stream = new CluStream();
    for (const time of [1, 2, 100]) await stream.update([[time]], { time });
    expect(await stream.cluster({ k: 1, horizon: 10, end: 50 })).toMatchObject({
      k: 0,
      centroids: [],
    });
  });

  it("says when it is not ready", async () => {
    await expectError(() => new CluStream().cluster({ k: 1 }), "NOT_READY", /not ready/);
    await expectError(() => new CluStream().outlierScores([[1]]), "NOT_READY", /not ready/);
  });
});

describe("feeding", () => {
  const points = around([0, 30], 1, 250);
  const create = () => new CluStream({ batchSize: 100, microClusters: 5 });

  it("single points, with queries between them, equal batches", async () => {
    const [single, batched] = [create(), create()];
    for (const [i, point] of points.entries()) {
      await single.add(point);
      if (i % 70 === 0) expect(sum((await single.cluster({ k: 1 })).weights)).toBe(i + 1);
    }
    await expectError(() => single.add([1, NaN]), "INVALID_INPUT", /column 1 is NaN/);
    await expectError(() => single.add([1]), "INVALID_INPUT", /1 columns/);
    await single.flush();
    for (let start = 0; start < 250; start += 100)
      await batched.update(points.slice(start, start + 100));
    expectSameBits(await single.save(), await batched.save());
  });

  it("takes a Node stream of points and batches, and never runs ahead of it", async () => {
    const stream = create();
    const lags = [];
    function* items() {
      for (const [i, point] of points.entries()) {
        lags.push(i - stream.points);
        yield [point, { point, time: i }, [point], { points: [point], time: i }][i % 4];
      }
    }
    await stream.consume(Readable.from(items(), { highWaterMark: 1 }));
    expect([sum((await stream.cluster({ k: 2 })).weights), Math.max(...lags) <= 3]).toEqual([
      250,
      true,
    ]);
  });

  it("stops an endless source on abort, and keeps all that it took", async () => {
    const stream = create();
    let taken = 0;
    function* endless() {
      for (;;) yield [taken++];
    }
    await expect(
      stream.consume(endless(), { signal: AbortSignal.timeout(30) }),
    ).rejects.toMatchObject({ name: "TimeoutError" });
    expect(stream.points).toBe(taken);
  });

  it("rejects on abort while the source is silent", async () => {
    const stream = create();
    async function* silent() {
      yield [1];
      await new Promise(() => {});
    }
    await expect(
      stream.consume(silent(), { signal: AbortSignal.timeout(30) }),
    ).rejects.toMatchObject({ name: "TimeoutError" });
    expect(stream.points).toBe(1);
  });
});
