import { expectError, expectSameBits, expectSamePartition } from "@shoal/conformance";
import * as data from "@shoal/generators";
import { adjustedRand, purity } from "@shoal/metrics";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cluster, loadClusters } from "../src/index.js";
import { bimodalityOf } from "../src/points/bimodality.js";
import { steadiest } from "../src/topics/plateau.js";

const { Random } = data;

const scoreOf = (truth, labels) =>
  adjustedRand(
    truth.filter((label) => label >= 0),
    labels.filter((_, row) => truth[row] >= 0),
  );

const draw = (count, row) => Array.from({ length: count }, row);

describe("without options", () => {
  it.each([
    ["touchingBlobs", 0.88],
    ["manyBlobs", 0.97],
    ["thinCurves", 0.99],
    ["unevenSizes", 0.99],
    ["unevenDensities", 0.97],
    ["noisyBackground", 0.97],
    ["bridgedBlobs", 0.97],
    ["stretchedBlobs", 0.94],
    ["wideBlobs", 0.97],
    ["sparseCurves", 0.99],
    ["ringedBlobs", 0.95],
  ])("finds %s", async (kind, floor) => {
    for (const seed of [23, 24]) {
      const { points, truth } = data[kind](seed);
      expect(scoreOf(truth, (await cluster(points)).labels)).toBeGreaterThan(floor);
    }
  });

  it.each([2, 3, 10, 40, 384])(
    "finds one cluster in a Gaussian and a uniform cloud of %i columns",
    async (columns) => {
      const random = new Random(columns);
      for (const rows of [2, 12, 80, 700]) {
        for (const value of [() => random.normal(), () => random.uniform()])
          expect((await cluster(draw(rows, () => draw(columns, value)))).k).toBe(1);
      }
    },
  );

  it("keeps a skewed cloud, a flat cloud in many columns and a ring whole", async () => {
    const random = new Random(1);
    const ring = (angle) => [Math.cos(angle), Math.sin(angle)].map((x) => random.normal(x, 0.05));
    for (const row of [
      () => draw(3, () => Math.exp(random.normal(0, 0.7))),
      () => draw(100, (_, j) => random.normal(0, 1 / (1 + j))),
      () => ring(2 * Math.PI * random.uniform()),
    ])
      expect((await cluster(draw(900, row))).k).toBe(1);
  });

  it.each([
    [[6, 6, 6, 6, 6], 2],
    [new Array(40).fill(4), 2],
    [[2, 2], 384],
    [[5, 4], 384],
    [[1200, 30, 12], 60],
  ])("separates far groups of %j rows in %i columns", async (sizes, columns) => {
    const random = new Random(columns);
    const truth = sizes.flatMap((size, group) => new Array(size).fill(group));
    const centre = (group, j) =>
      columns === 2 ? 40 * (j ? group % 6 : Math.floor(group / 6)) : 60 * (j === group);
    const points = truth.map((group) => draw(columns, (_, j) => random.normal(centre(group, j))));
    expectSamePartition((await cluster(points)).labels, truth);
  });

  it("gives many copies of one document a firm cluster beside two topics of a few words", async () => {
    const random = new Random(7);
    const truth = [...new Array(200).fill(0), ...draw(40, (_, row) => 1 + (row % 2))];
    const rows = truth.map((topic) => {
      const words = topic
        ? Array.from(random.sample(12, 4), (word) => 12 * topic - 9 + word)
        : [0, 1, 2];
      return draw(27, (_, word) => Number(words.includes(word)));
    });
    const { labels, strengths } = await cluster(data.asSparse(rows));
    expectSamePartition(labels, truth);
    expect(strengths[0]).toBeGreaterThan(0.99);
  });

  it("parts long bars that lie close together in background noise, but not the arms of a U", async () => {
    const random = new Random(2);
    const inBox = (x, y, width, height) => [
      x + width * random.uniform(),
      y + height * random.uniform(),
    ];
    const truth = draw(3600, (_, row) => row % 3);
    const bars = truth.map((bar) => inBox(0, 1.25 * bar, 6, 1));
    const noise = draw(650, () => inBox(-0.5, -0.5, 7, 4.5));
    const { labels } = await cluster([...bars, ...noise]);
    expect(purity(truth, labels.subarray(0, 3600))).toBeGreaterThan(0.99);

    const bend = draw(100, (_, row) => inBox(0, 1 + 1.25 * (row % 2), 1, 0.25));
    const joined = await cluster([...bars, ...bend, ...noise]);
    expect(new Set(joined.labels.subarray(0, 3600)).size).toBe(1);
  });

  it("keeps two broad topics apart that overlap on the line between them, but vary in other directions", async () => {
    const random = new Random(2);
    const truth = draw(1500, (_, row) => row % 2);
    const valueOf = (topic, j) =>
      j === 0 ? random.normal(3 * topic) : j % 2 === topic ? random.normal() : 0;
    const { labels } = await cluster(truth.map((topic) => draw(41, (_, j) => valueOf(topic, j))));
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.95);
  });

  it("divides arms that cross", async () => {
    const random = new Random(2);
    const truth = draw(800, (_, row) => row % 2);
    const points = truth.map((arm) => [
      random.normal(0, arm ? 5 : 0.2),
      random.normal(0, arm ? 0.2 : 5),
    ]);
    const { labels, k, reason } = await cluster(points);
    expect([k, reason]).toEqual([2, expect.stringMatching(/arms/)]);
    expect(purity(truth, labels)).toBeGreaterThan(0.95);
  });

  it("parts touching blobs in a cloud that is too large to fit a mixture to", async () => {
    const centres = [
      [0, 0],
      [4, 0],
      [2, 3.5],
    ];
    const { points, truth } = data.blobs({ rows: 15_000, centres, seed: 3 });
    const { labels, k } = await cluster(points);
    expect(k).toBe(3);
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.8);
  });

  it("finds topics in sparse rows by direction, and keeps empty documents apart", async () => {
    const random = new Random(4);
    const truth = draw(240, (_, row) => row % 4);
    const rows = truth.map((topic) => {
      const row = new Array(200).fill(0);
      const length = 1 + random.below(20);
      for (let word = 0; word < 8; word++) row[50 * topic + random.below(50)] += length;
      return row;
    });
    const empty = draw(3, () => new Array(200).fill(0));
    const { labels, strengths, metric } = await cluster(data.asSparse([...rows, ...empty]));
    expect(metric).toBe("cosine");
    expectSamePartition(labels, [...truth, 4, 4, 4]);
    expect([...strengths.subarray(240)]).toEqual([0, 0, 0]);
  });

  it.each([
    [{ sizes: [300], degree: 12, mixing: 0 }, 1],
    [{ sizes: new Array(80).fill(15), degree: 10, mixing: 0.15 }, 80],
    [{ sizes: [500, 150, 40, 20], degree: 12, mixing: 0.1 }, 4],
  ])("chooses the resolution of the graph %j", async (options, k) => {
    expect((await cluster({ edges: data.communities({ ...options, seed: 5 }).edges })).k).toBe(k);
  });
});

describe("columns of two values", () => {
  /** Each answer is its class's own, or with probability 0.1 the other. */
  function survey(rows, questions, k, seed) {
    const random = new Random(seed);
    const usual = draw(k, () => draw(questions, () => random.below(2)));
    const truth = draw(rows, (_, row) => row % k);
    const points = truth.map((own) => usual[own].map((bit) => bit ^ (random.uniform() < 0.1)));
    const distance = (a, b) => a.filter((bit, j) => bit !== b[j]).length;
    const nearest = points.map((row) => {
      const distances = usual.map((own) => distance(own, row));
      return distances.indexOf(Math.min(...distances));
    });
    return { points, truth, best: adjustedRand(truth, nearest) };
  }

  it.each([
    [600, 20, 3],
    [900, 32, 6],
    [100, 16, 2],
  ])(
    "gives %i rows of %i answers their %i classes, as well as the true rates would",
    async (...shape) => {
      const { points, truth, best } = survey(...shape, 1);
      const result = await cluster(points);
      expect(result.k).toBe(shape[2]);
      expect(adjustedRand(truth, result.labels)).toBeGreaterThan(best - 0.03);
    },
  );

  it.each([6, 12, 30])("finds one cluster in %i independent columns", async (questions) => {
    expect((await cluster(survey(600, questions, 1, questions).points)).k).toBe(1);
  });

  it("takes any two values, constant columns and a k", async () => {
    const { points } = survey(300, 14, 3, 2);
    const recoded = points.map((row) => [7, ...row.map((bit, j) => (bit ? j : -2.5))]);
    expectSamePartition((await cluster(recoded)).labels, (await cluster(points)).labels);
    for (const k of [1, 2, 5, 40]) expect((await cluster(points, { k })).k).toBe(k);
  });

  it("leaves a table with a third value to the other tests", async () => {
    const { points } = survey(600, 20, 3, 1);
    expect((await cluster(points)).reason).toMatch(/two values/);
    expect((await cluster(points.with(599, points[599].with(3, 2)))).reason).not.toMatch(
      /two values/,
    );
  });
});

describe("the result", () => {
  const centres = [
    [0, 0],
    [9, 0],
    [100, 0],
    [109, 0],
    [0, 100],
    [9, 100],
  ];
  const { points, truth } = data.blobs({ rows: 480, centres, seed: 1 });
  const rows = data.asRows(points);

  it("offers a coarser and a finer division", async () => {
    const { labels, coarser, finer } = await cluster(rows);
    expectSamePartition(labels, truth);
    expectSamePartition(
      coarser.labels,
      Array.from(truth, (label) => label >> 1),
    );
    expect(finer.k).toBeGreaterThanOrEqual(9);
    expect(purity(truth, finer.labels)).toBe(1);
  });

  it("gives a stray point far less strength than a cluster's core", async () => {
    const { strengths } = await cluster([...rows, [50, 50], [0, 0]]);
    expect(strengths.every((strength) => strength >= 0 && strength <= 1)).toBe(true);
    expect(strengths[480]).toBeLessThan(0.1);
    expect(strengths[481]).toBeGreaterThan(0.9);
  });

  it.each([1, 2, 3, 6, 7, 20])(
    "has exactly the %i clusters asked for, from the largest down",
    async (k) => {
      const { labels, sizes } = await cluster(rows, { k });
      expect(sizes).toEqual(draw(k, (_, label) => labels.filter((x) => x === label).length));
      expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
      expect(k < 6 ? purity(labels, truth) : purity(truth, labels)).toBe(1);
    },
  );

  it("has no cluster under minClusterSize, and refuses one that k rules out", async () => {
    const { sizes, finer } = await cluster(rows, { minClusterSize: 100 });
    expect([sizes, finer.k]).toEqual([[160, 160, 160], 3]);
    await expectError(
      () => cluster(rows, { k: 6, minClusterSize: 81 }),
      "INVALID_OPTION",
      /at most 80/,
    );
    await expectError(
      () => cluster({ edges: [[0, 1]] }, { metric: "cosine" }),
      "INVALID_OPTION",
      /graph/,
    );
  });

  it("is saved and loaded whole", async () => {
    for (const input of [
      {
        edges: [
          ["a", "b"],
          ["c", 1],
        ],
      },
      rows,
    ]) {
      const result = await cluster(input);
      expect({ ...loadClusters(await result.save()) }).toEqual({ ...result });
    }
    const bytes = await (await cluster(rows)).save();
    expectSamePartition(await loadClusters(bytes).predict(centres), [0, 1, 2, 3, 4, 5]);
    expectSameBits(await loadClusters(bytes).save(), bytes);
    await expectError(() => loadClusters(bytes.subarray(0, -9)), "INVALID_STATE", /cut short/);
  });

  it("opens format version 1", async () => {
    const url = new URL("fixtures/clusters-version-1.shoal", import.meta.url);
    if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(url))
      writeFileSync(url, await (await cluster(rows.slice(0, 180))).save());
    const loaded = loadClusters(readFileSync(url));
    expectSamePartition(loaded.labels, truth.subarray(0, 180));
    expectSamePartition(await loaded.predict(rows), truth);
  });
});

it("bimodality tells two Gaussians from the halves of one, and from the halves of a strip", () => {
  const random = new Random(6);
  const evidence = (value) => {
    const values = Float64Array.from(draw(400, value)).sort();
    const { dip, plateau } = bimodalityOf(values.slice(0, 200), values.slice(200));
    return Math.min(dip, plateau);
  };
  for (let trial = 0; trial < 20; trial++) {
    expect(evidence((_, i) => random.normal(4.5 * (i % 2)))).toBeGreaterThan(10);
    expect(evidence(() => random.normal())).toBeLessThan(2.5);
    expect(evidence(() => random.uniform())).toBeLessThan(2.5);
  }
});

it("takes a few clusters with a small cut over hundreds of arbitrary pieces, though they soon collapse", () => {
  const levels = [
    [450, 5.6, 0.52],
    [250, 5.1, 0.48],
    [140, 4.5, 0.44],
    [30, 2.9, 0.34],
    [7, 1.4, 0.16],
    [1, 0, 0],
  ].map(([k, entropy, cut]) => ({ k, entropy, cut }));
  expect(steadiest(levels).k).toBe(7);
});
