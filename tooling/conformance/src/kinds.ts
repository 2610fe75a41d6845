// Ordinary inputs on which a method can be confidently wrong, each in several sizes and seeds.
import type { Edge, Graph, Points } from "@shoal/data";
import { Random, communities, repeatedPlaces, unitTopics } from "@shoal/generators";
import { adjustedRand, purity } from "@shoal/metrics";
import { expect, it } from "vitest";
import { expectError, expectSamePartition } from "./expectations.js";
import type { Found, Options, PointSubject } from "./subject.js";

type Cluster<Input> = (input: Input, options: Partial<Options>) => Promise<Found>;

function blob(random: Random, count: number, centre: number[], deviation = 1): number[][] {
  return Array.from({ length: count }, () => centre.map((x) => random.normal(x, deviation)));
}

const truthOf = (groups: unknown[][]): number[] =>
  groups.flatMap((group, label) => group.map(() => label));

/** A centre on its own axis, so that groups are apart in angle too. */
const onAxis = (axis: number, distance: number): number[] =>
  [0, 1, 2].map((j) => (j === axis ? distance : 0));

export function findsOrdinaryGroups(cluster: Cluster<Points>, subject: PointSubject): void {
  const expectGroups = async (groups: number[][][], options?: Partial<Options>): Promise<void> => {
    const { labels } = await cluster(groups.flat(), { k: groups.length, ...options });
    expectSamePartition(labels, truthOf(groups));
  };

  it.each([[[500, 50]], [[900, 12]], [[15, 300, 40]]])(
    "separates far groups of %j points",
    (sizes) => {
      const random = new Random(sizes[0]);
      return expectGroups(sizes.map((size, axis) => blob(random, size, onAxis(axis, 100))));
    },
  );

  it.each([[[3, 3]], [[4, 7]], [[6, 6]], [[4, 4, 4]]])(
    "separates tiny groups of %j points",
    (sizes) => {
      const random = new Random(sizes[1]);
      return expectGroups(sizes.map((size, axis) => blob(random, size, onAxis(axis, 20))));
    },
  );

  it.each([1, 2, 3])(
    "gives equal rows one label where there are no clusters (seed %i)",
    async (seed) => {
      const random = new Random(seed);
      const places = blob(random, 20 * seed, [0, 0, 0]);
      const picks = Array.from({ length: 300 }, () =>
        Math.floor(places.length * random.uniform() ** 3),
      );
      const { labels } = await cluster(
        picks.map((pick) => places[pick]),
        { k: 3 * seed, seed },
      );
      expect(purity(labels, picks)).toBe(1);
    },
  );

  it.each([1e25, -9.97e36, 1e100])("keeps groups apart beside a fill value of %s", async (fill) => {
    const groups = [0, 1, 2].map((axis) => blob(new Random(axis), 60, onAxis(axis, 30)));
    const { labels } = await cluster([...groups.flat(), [fill, fill, fill]], { k: 4 });
    expect(purity(truthOf(groups), labels.subarray(0, -1))).toBe(1);
  });

  it.each([
    [1, 8, 384],
    [2, 8, 384],
    [3, 14, 96],
  ])(
    "finds clear topics among unit vectors (seed %i: %i in %i columns)",
    async (seed, k, columns) => {
      const { points, truth } = unitTopics(seed, k, columns, 40);
      // Bisecting never undoes a split, which may leave a row on the wrong side. Two joined topics cost 0.07.
      expect(adjustedRand(truth, (await cluster(points, { k, seed })).labels)).toBeGreaterThan(
        0.99,
      );
    },
  );

  if (subject.dependsOnOrigin) return;
  it.each([1, 2, 3])(
    "finds groups of places that were recorded again and again (seed %i)",
    async (seed) => {
      const { points, truth } = repeatedPlaces(seed);
      expectSamePartition((await cluster(points, { k: new Set(truth).size })).labels, truth);
    },
  );

  it.each([
    [600, 5],
    [240, 7],
  ])("finds two camps in %i ratings from 1 to %i", async (count, top) => {
    const random = new Random(count);
    const rate = (row: number[]): number[] =>
      row.map((x) => Math.min(top, Math.max(1, Math.round(x))));
    const camps = [1.5, top - 0.5].map((middle) =>
      blob(random, count / 2, [middle, middle], 0.5).map(rate),
    );
    const { labels, k } = await cluster(camps.flat(), { k: 2 });
    expect(k).toBe(2);
    expect(adjustedRand(truthOf(camps), labels)).toBeGreaterThan(0.97);
  });

  if (!subject.takesMetric) return;
  it.each([1, 2])(
    "keeps places on the date line and at a pole whole under haversine (seed %i)",
    (seed) => {
      const random = new Random(seed);
      const wrap = ([latitude, longitude]: number[]): number[] => [
        latitude,
        ((longitude + 540) % 360) - 180,
      ];
      const pole = Array.from({ length: 40 * seed }, () => [
        90 - Math.hypot(random.normal(), random.normal()),
        360 * random.uniform() - 180,
      ]);
      const groups = [
        blob(random, 100, [-17, 180]).map(wrap),
        blob(random, 50 * seed, [-17, 140]),
        pole,
      ];
      return expectGroups(groups, { metric: "haversine" });
    },
  );

  it("goes by direction alone under cosine", () => {
    const random = new Random(1);
    const stretch = (row: number[]): number[] => {
      const factor = 1000 ** random.uniform();
      return row.map((x) => factor * x);
    };
    return expectGroups(
      [0, 1, 2].map((axis) => blob(random, 60, onAxis(axis, 20)).map(stretch)),
      { metric: "cosine" },
    );
  });

  it("names the row whose latitude is out of range under haversine", async () => {
    const places = blob(new Random(1), 30, [35, 139]).with(7, [139, 35]);
    await expectError(
      () => cluster(places, { metric: "haversine" }),
      "INVALID_INPUT",
      /row 7.*latitude/,
    );
  });
}

export function clique(members: readonly (string | number)[]): Edge[] {
  return members.flatMap((a, i) => members.slice(i + 1).map((b): Edge => [a, b]));
}

const run = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i);

export function findsOrdinaryCommunities(cluster: Cluster<Graph>, findsK: boolean): void {
  /** The score on the nodes of the planted communities. */
  const score = async (options: Parameters<typeof communities>[0]): Promise<number> => {
    const { edges, truth } = communities(options);
    const { labels } = await cluster(
      { edges, nodes: [...truth.keys()] },
      { k: options.sizes.length },
    );
    const planted = truth.filter((label) => label >= 0);
    return adjustedRand(planted, labels.subarray(0, planted.length));
  };

  it.each([
    [3, 60, 100],
    [4, 40, 30],
    [2, 150, 400],
  ])("finds %i communities of %i beside %i stray pairs", async (k, size, strayPairs) => {
    expect(
      await score({
        sizes: new Array<number>(k).fill(size),
        degree: 16,
        mixing: 0.03,
        strayPairs,
        seed: k,
      }),
    ).toBe(1);
  });

  it.each([
    [50, 5],
    [11, 90],
    [4, 4],
  ])("keeps separate cliques of %i and %i whole", async (a, b) => {
    const groups = [run(0, a), run(a, b)];
    expectSamePartition(
      (await cluster({ edges: groups.flatMap(clique) }, { k: 2 })).labels,
      truthOf(groups),
    );
  });

  if (!findsK) {
    it.each([[[400, 25, 25]], [[15, 2000]]])(
      "separates components of %j before it cuts one",
      async (sizes) => {
        expect(await score({ sizes, degree: 8, mixing: 0 })).toBe(1);
      },
    );
    return;
  }
  it.each([3, 11, 50, 200])("finds one cluster in a clique and in a star of %i", async (size) => {
    const star = run(1, size).map((leaf): Edge => [0, leaf]);
    for (const edges of [clique(run(0, size)), star])
      expect((await cluster({ edges }, {})).k).toBe(1);
  });
}
