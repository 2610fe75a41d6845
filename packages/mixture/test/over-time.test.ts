import { expectError, expectSameBits, expectSamePartition, testEngine } from "@shoal/conformance";
import { Random, asSparse, blobs } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { Hdd, Hmd, gaussianMixture } from "../src/index.js";
import { transport } from "../src/time/transport.js";
import { add, gaussianDivergence, moments, plainTransport, posteriors } from "./plain.js";
import { documentsAt, groups } from "./series.js";

const close = (value, digits) =>
  Array.isArray(value) ? value.map((own) => close(own, digits)) : expect.closeTo(value, digits);
const triangle = (side, shift = 0) =>
  [
    [0, 0],
    [side, 0],
    [side / 2, side],
  ].map((centre) => centre.map((x) => x + shift));
const typesOf = ({ events }) => events.map(({ type }) => type);
/** The label of each group. */
const namesOf = ({ labels }, { truth }) => [0, 1, 2].map((group) => labels[truth.indexOf(group)]);
const EXACT = { changeParameter: 0.3, tolerance: 0, maxIterations: 3000 };

describe.each([Hmd, Hdd])("$name", (Model) => {
  it.each(["full", "diagonal", "spherical"])(
    "is gaussianMixture with no history (%s)",
    async (covariance) => {
      const random = new Random(1);
      const options = { k: 3, covariance, seed: 4 };
      const forgetful = new Model({ ...options, changeParameter: 0 });
      for (let step = 0; step < 3; step++) {
        const { points } = groups(random, triangle(3, step), [40 + step, 60, 30]);
        const alone = await gaussianMixture(points, options);
        const first = await new Model(options).step(points);
        for (const name of [
          "labels",
          "strengths",
          "weights",
          "centroids",
          "covariances",
          "iterations",
        ])
          expectSameBits(first[name], alone[name]);
        expect(first.logLikelihood).toBeCloseTo(alone.logLikelihood, 9);
        const later = await forgetful.step(points);
        expectSamePartition(later.labels, alone.labels);
        expectSameBits(later.centroids.toSorted(), alone.centroids.toSorted());
      }
    },
  );

  it("ends at a fixed point of the plain updates, with the plain costs, also when k changes", async () => {
    const random = new Random(2);
    const model = new Model({ k: 3, covariance: "diagonal", regularization: 0, ...EXACT });
    let rows = groups(random, triangle(4), [100, 60, 80]).points;
    let past = await model.step(rows);
    for (const k of [3, 2]) {
      const { points } = groups(random, triangle(4, 0.5), [70, 110, 90]);
      const now = await model.step(points, { k });
      expect(now.k).toBe(k);
      const present = posteriors(now, points);
      const distances = past.weights.map((_, l) =>
        now.weights.map((_, z) => gaussianDivergence(past, l, now, z)),
      );
      const history =
        Model === Hdd
          ? posteriors(now, rows)
          : plainTransport(past.weights, now.weights, distances);
      expect([now.snapshotCost, now.temporalCost]).toEqual(close([present.cost, history.cost], 5));
      expect(now.costs.at(-1)).toBeCloseTo(0.7 * present.cost + 0.3 * history.cost, 5);
      for (let z = 0; z < k; z++) {
        const weighted = (own, { shares }, factor) =>
          own.map((row, r) => ({ row, weight: (factor * shares[r][z]) / own.length }));
        const ofPast =
          Model === Hdd
            ? weighted(rows, history, 0.3)
            : past.centroids.map((row, l) => ({
                row,
                variances: past.covariances[l],
                weight: 0.3 * history.flows[l][z],
              }));
        const { weight, mean, variances } = moments([...weighted(points, present, 0.7), ...ofPast]);
        expect([now.weights[z], now.centroids[z], now.covariances[z]]).toEqual(
          close([weight, mean, variances], 4),
        );
      }
      [rows, past] = [points, now];
    }
  });

  it("gives multinomials the smoothed counts of the present and the past", async () => {
    const model = new Model({ k: 3, smoothing: 0.5, ...EXACT });
    const [first, second] = [0, 1].map((step) => documentsAt(step, { words: 30 }));
    await model.step(first.points);
    const now = await model.step(second.points);
    expect(now.family).toBe("multinomial");
    expect(now.snapshotCost).toBeCloseTo(posteriors(now, second.counts).cost, 9);
    // The topics are clear, so each row is wholly in its own, and both models blend the same counts.
    const factor = 1 / (0.3 ** 2 + 0.7 ** 2);
    namesOf(now, second).forEach((label, topic) => {
      const countOf = ({ counts, truth }, j) =>
        add(counts.map((row, r) => (truth[r] === topic ? row[j] : 0)));
      const counts = now.centroids[0].map(
        (_, j) => 0.5 + factor * (0.7 * countOf(second, j) + 0.3 * countOf(first, j)),
      );
      expect(now.centroids[now.clusters.indexOf(label)]).toEqual(
        close(
          counts.map((count) => count / add(counts)),
          6,
        ),
      );
    });
  });

  it.each(["full", "spherical", "multinomial"])(
    "lowers its objective at every iteration (%s)",
    async (kind) => {
      const random = new Random(3);
      const options = kind === "multinomial" ? {} : { covariance: kind, regularization: 0 };
      const model = new Model({ k: 3, ...options, tolerance: 0, maxIterations: 6 });
      for (const [step, k] of [3, 3, 4, 2].entries()) {
        const { points } =
          kind === "multinomial"
            ? documentsAt(step, { rows: 300, words: 4, noise: 0.6 })
            : groups(random, triangle(2.5, 0.3 * step), 150);
        const { costs, converged } = await model.step(points, { k });
        if (step === 0) continue;
        // A run would end early rather than let its cost rise.
        expect([costs.length, converged]).toEqual([7, false]);
        costs.slice(1).forEach((cost, i) => expect(cost).toBeLessThan(costs[i]));
      }
    },
  );

  const slowly = {
    points(step, seed) {
      const centres = [0, 1, 2, 3].map((c) =>
        [0, 1, 2, 3, 4, 5].map((j) => 2.8 * Number(j === c) + 0.04 * step),
      );
      return groups(new Random(seed, step), centres, 15);
    },
    documents: (step, seed) =>
      documentsAt(step, { seed, topics: [0, 1, 2, 3], words: 8, noise: 0.6 }),
  };
  it.each(Object.keys(slowly))(
    "beats its static half on noisy %s that change slowly",
    async (kind) => {
      const scores = [];
      for (const changeParameter of [0, undefined]) {
        const each = [];
        for (const seed of [11, 12, 13]) {
          const model = new Model({ k: 4, changeParameter });
          for (let step = 0; step < 10; step++) {
            const { points, truth } = slowly[kind](step, seed);
            each.push(adjustedRand(truth, (await model.step(points)).labels));
          }
        }
        scores.push(add(each) / each.length);
      }
      expect(scores[1]).toBeGreaterThan(scores[0] + 0.02);
    },
  );

  it.each([0, 0.5])(
    "names rows with no ids by their component, at changeParameter %s",
    async (changeParameter) => {
      const [model, random] = [new Model({ k: 3, changeParameter }), new Random(4)];
      let names;
      for (const [step, sizes] of [[30, 50, 20], [80, 10, 40], [12, 25, 90], 33].entries()) {
        const data = groups(random, triangle(15, 0.7 * step), sizes);
        const result = await model.step(data.points);
        expectSamePartition(result.labels, data.truth);
        expect(namesOf(result, data)).toEqual((names ??= namesOf(result, data)));
        if (step > 0) expect(result.events).toEqual([]);
        expectSameBits(await model.predict(data.points), result.labels);
      }
    },
  );

  it("lets a cluster jump: it is new without ids, and keeps its label with them", async () => {
    for (const withIds of [false, true]) {
      const [model, random] = [new Model({ k: 3 }), new Random(5)];
      const steps = [triangle(20), triangle(20).with(2, [40, -30])].map((centres) =>
        centres.flatMap((centre) => groups(random, [centre], 40).points),
      );
      const ids = withIds ? [...steps[0].keys()] : undefined;
      const before = await model.step({ points: steps[0], ids });
      const after = await model.step({ points: steps[1], ids });
      expect(typesOf(after)).toEqual(withIds ? [] : ["ended", "born"]);
      expect(after.labels[119]).toBe(withIds ? before.labels[119] : 3);
      expect(after.centroids[after.clusters.indexOf(after.labels[119])]).toEqual(
        close([40, -30], 0),
      );
    }
  });

  it.each([0.5, 0.9])(
    "recovers from a first batch of one cluster, at changeParameter %s",
    async (changeParameter) => {
      const [model, random] = [new Model({ k: 3, changeParameter }), new Random(6)];
      await model.step(groups(random, triangle(12), [200, 0, 0]).points);
      const { points, truth } = groups(random, triangle(12), 50);
      expectSamePartition((await model.step(points)).labels, truth);
    },
  );

  it("keeps a cluster that misses a step, also through a step of one tiny row", async () => {
    const [model, random] = [new Model({ k: 3 }), new Random(7)];
    const at = (sizes) => groups(random, triangle(15e-6), sizes, 1e-6);
    const [first, gap, last] = [at(60), at([60, 60, 0]), at(60)];
    const names = namesOf(await model.step(first.points), first);
    expect(await model.step(gap.points)).toMatchObject({ k: 2, events: [] });
    const back = await model.step(last.points);
    expect([namesOf(back, last), back.events]).toEqual([names, []]);
    expect([...(await model.step([[0, 0]])).labels]).toEqual([names[0]]);
    expectSamePartition((await model.step(last.points)).labels, last.truth);
  });

  it("reports a split and a merger as k changes", async () => {
    const [model, random] = [new Model({ k: 2 }), new Random(8)];
    const step = (k) =>
      model.step(
        groups(
          random,
          [
            [0, 0],
            [7, 0],
            [50, 0],
          ],
          80,
        ).points,
        { k },
      );
    await step(2);
    expect([typesOf(await step(3)), typesOf(await step(2))]).toEqual([["split"], ["merged"]]);
  });

  it("divides clusters that touch when k rises", async () => {
    const [model, random] = [new Model({ k: 2 }), new Random(2)];
    await model.step(groups(random, triangle(4.5), 100).points);
    const { points, truth } = groups(random, triangle(4.5), 100);
    expect(adjustedRand(truth, (await model.step(points, { k: 3 })).labels)).toBeGreaterThan(0.85);
  });

  it("keeps a small, tight cluster tight beside a wide one", async () => {
    const [model, random] = [new Model({ k: 2 }), new Random(2)];
    const step = () =>
      model.step([
        ...groups(random, [[0, 0]], 100, 5).points,
        ...groups(random, [[60, 0]], 8, 0.1).points,
      ]);
    await step();
    const { covariances, sizes } = await step();
    expect(covariances[sizes.indexOf(8)][0][0]).toBeLessThan(0.05);
  });

  it.each([1e-150, 1e150])("gives the same course in units of %s", async (unit) => {
    const [plain, other] = [new Model({ k: 3 }), new Model({ k: 3 })];
    for (const shift of [0, 2, 4, 6]) {
      const { points } = groups(new Random(shift), triangle(10, shift), 60);
      const expected = await plain.step(points);
      const found = await other.step(points.map((row) => row.map((x) => x * unit)));
      expectSameBits(found.labels, expected.labels);
      expect(found.centroids.map((row) => row.map((x) => x / unit))).toEqual(
        close(expected.centroids, 6),
      );
      expect(found.snapshotCost - 2 * Math.log(unit)).toBeCloseTo(expected.snapshotCost, 6);
    }
  });

  it("follows topics that are replaced, in a vocabulary that grows, beside an empty document", async () => {
    const model = new Model({ k: 3 });
    await model.step(documentsAt(0, { words: 20 }).points);
    const { counts, truth } = documentsAt(1, { words: 20, topics: [0, 1, 5], terms: 260 });
    const points = asSparse([...counts, counts[0].map(() => 0)]);
    const result = await model.step(points);
    expectSamePartition(result.labels.subarray(0, -1), truth);
    expect(typesOf(result)).toEqual(["ended", "born"]);
    expectSameBits(await Model.load(await model.save()).predict(points), result.labels);
  });

  it("gives the same bits with history on 1 and 3 threads, and frees its memory", async () => {
    const series = [
      (seed) =>
        blobs({ rows: 20_000, centres: triangle(5).map((c) => [...c, ...c, ...c]), seed }).points,
      (step) => documentsAt(step, { rows: 6000, words: 60 }).points,
    ].map((at) => [at(1), at(2)]);
    const results = [];
    for (const engine of [testEngine(1), testEngine(3)]) {
      const own = [];
      for (const [first, second] of series) {
        const model = new Model({ k: 3, engine });
        own.push(await model.step(first), await model.step(second, { k: 9 }));
      }
      expect(engine.usage().workers).toBeGreaterThan(0);
      expect(engine.usage().usedBytes).toBe(0);
      results.push(own);
    }
    expectSameBits(...results);
  });

  it("names what is wrong", async () => {
    const model = new Model({ k: 1, family: "multinomial" });
    await expectError(() => model.predict([[1]]), "NOT_READY", /no step/);
    await expectError(
      () =>
        model.step([
          [1, 2],
          [3, -4],
        ]),
      "INVALID_INPUT",
      /row 1, column 1 is -4/,
    );
    await expectError(() => model.step({ edges: [[1, 2]] }), "INVALID_INPUT", /graph/);
    await expectError(
      () => new Model({ k: 2, changeParameter: 2 }),
      "INVALID_OPTION",
      /changeParameter/,
    );
    const other = Model === Hmd ? Hdd : Hmd;
    await expectError(async () => other.load(await model.save()), "INVALID_STATE", /of kind/);
  });
});

it("keeps the previous mixture in HMD when history has all the weight", async () => {
  const [model, random] = [new Hmd({ k: 3, changeParameter: 1 }), new Random(9)];
  const { centroids } = await model.step(groups(random, triangle(9), 60).points);
  expect((await model.step(groups(random, triangle(9, 2), 60).points)).centroids).toEqual(
    close(centroids, 6),
  );
});

it("solves the transport problem as mirror descent does", async () => {
  const random = new Random(1);
  const shares = (count) => {
    const draws = Array.from({ length: count }, () => 0.1 + random.uniform());
    return draws.map((draw) => draw / add(draws));
  };
  for (let trial = 0; trial < 20; trial++) {
    const [supplies, weights] = [shares(1 + (trial % 4)), shares(1 + (trial % 5))];
    const distances = supplies.map(() => weights.map(() => 3 * random.uniform()));
    const found = await transport(
      ...[supplies, weights, distances.flat()].map((own) => Float64Array.from(own)),
    );
    expect(found.cost).toBeCloseTo(plainTransport(supplies, weights, distances).cost, 6);
    expect(found.flows.map(add)).toEqual(close(supplies, 12));
  }
});
