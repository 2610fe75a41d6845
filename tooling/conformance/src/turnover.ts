// Series in which the objects change. Those that are present must decide the clusters.
import { type Id, Random, type Snapshot } from "@shoal/data";
import { turnover } from "@shoal/generators";
import type { ClusterEvent } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { expectSamePartition } from "./expectations.js";
import type { Found } from "./subject.js";

interface Stepped extends Found {
  readonly ids?: readonly Id[];
  readonly events: ClusterEvent[];
}

export interface SeriesSubject {
  readonly name: string;
  readonly input: "graphs" | "points";
  /** A model for k clusters. It may be one that finds their number itself. */
  create(k: number): { step(snapshot: Snapshot): Promise<Stepped> };
}

/** The ids of the members of each group that is present, by the group's number. */
export type Attendance = Map<number, number[]>;

/** Groups of these sizes, by their numbers. A group has the same members whenever it is present. */
export function attending(sizes: Record<number, number>): Attendance {
  return new Map(
    Object.entries(sizes).map(([group, size]) => [
      Number(group),
      Array.from({ length: size }, (_, member) => 10_000 * Number(group) + member),
    ]),
  );
}

/** Each node draws eight edges, one in fifty to any node. Blobs lie on a spiral, at least 25 apart. */
export function snapshotOf(
  groups: Attendance,
  input: SeriesSubject["input"],
  random: Random,
): Snapshot {
  const ids = [...groups.values()].flat();
  if (input === "points") {
    const points = [...groups].flatMap(([group, members]) =>
      members.map(() =>
        [Math.cos, Math.sin].map((turn) => random.normal((60 + 5 * group) * turn(2.4 * group))),
      ),
    );
    return { ids, points };
  }
  const edges: [number, number][] = [];
  for (const members of groups.values()) {
    for (let edge = 0; edge < 8 * members.length; edge++) {
      const pool = random.uniform() < 0.02 ? ids : members;
      edges.push([members[edge % members.length], pool[random.below(pool.length)]]);
    }
  }
  return { edges: edges.filter(([a, b]) => a !== b) };
}

export function expectGroups({ ids = [], labels }: Stepped, groups: Attendance): void {
  const truth = new Map(
    [...groups].flatMap(([group, members]) => members.map((id) => [id, group])),
  );
  expectSamePartition(
    labels,
    ids.map((id) => truth.get(Number(id)) ?? -1),
  );
}

const typesOf = ({ events }: Stepped): string[] => events.map(({ type }) => type);

const replacements = (count: number): string[] =>
  ["ended", "born"].flatMap((type) => new Array<string>(count).fill(type));

/** Registers the tests that every model must pass whose objects may enter and leave. */
export function conformsUnderTurnover(subject: SeriesSubject): void {
  const { input } = subject;

  /** Steps a new model through the series. */
  async function follow(series: Attendance[], seed: number): Promise<Stepped[]> {
    const [model, random] = [subject.create(series[0].size), new Random(seed)];
    const results = [];
    for (const groups of series) results.push(await model.step(snapshotOf(groups, input, random)));
    return results;
  }

  describe(`${subject.name} on ${input} under turnover`, () => {
    if (input === "graphs")
      it.each([
        { k: 3, size: 30, steps: 16, leaving: "community" as const, seed: 1 },
        { k: 3, size: 30, steps: 25, leaving: 0.2, seed: 2 },
        { k: 5, size: 20, steps: 8, leaving: 0.4, seed: 3 },
      ])("finds $k communities of $size at each step, leaving: $leaving", async (options) => {
        const model = subject.create(options.k);
        for (const [step, { edges, truth }] of turnover(options).entries()) {
          const result = await model.step({ edges });
          expectSamePartition(result.labels, result.ids?.map((id) => truth[Number(id)]) ?? []);
          const replaced = Number(options.leaving === "community" && step % 2 === 0);
          if (step > 0) expect(typesOf(result)).toEqual(replacements(replaced));
        }
      });

    it.each([
      { k: 2, size: 40, together: 1, seed: 4 },
      { k: 5, size: 22, together: 3, seed: 5 },
      { k: 3, size: 25, together: 3, seed: 6 },
    ])(
      "ends $together of $k groups at once as new ones come",
      async ({ k, size, together, seed }) => {
        const series = Array.from({ length: 4 }, (_, step) => {
          const groups = Array.from({ length: k }, (_, i) => step * together + i);
          return attending(
            Object.fromEntries(groups.map((group) => [group, size + 3 * (group % 3)])),
          );
        });
        for (const [step, result] of (await follow(series, seed)).entries()) {
          expectGroups(result, series[step]);
          if (step > 0) expect(typesOf(result)).toEqual(replacements(together));
        }
      },
    );

    it("gives a new group the cluster that was spare for some steps", async () => {
      const spare = attending({ 0: 60, 1: 45 });
      const series = [
        attending({ 0: 60, 1: 45, 2: 30 }),
        spare,
        spare,
        spare,
        spare,
        attending({ 0: 60, 1: 45, 3: 20 }),
      ];
      expectGroups((await follow(series, 7))[5], series[5]);
    });

    it("gives a new label to a group that returns after it has ended", async () => {
      const first = attending({ 0: 24, 1: 30, 2: 36 });
      const [before, , after] = await follow([first, attending({ 1: 30, 2: 36, 3: 28 }), first], 8);
      expectGroups(after, first);
      expect(typesOf(after)).toEqual(replacements(1));
      expect(before.labels).not.toContain(after.labels[after.ids?.indexOf(0) ?? -1]);
    });

    if (input === "points")
      it.each([
        [500, 50],
        [260, 14],
      ])(
        "keeps blobs of %i and %i apart, also if the small one comes late",
        async (large, small) => {
          const both = attending({ 0: large, 1: small });
          for (const first of [both, attending({ 0: large })]) {
            const [model, random] = [subject.create(2), new Random(small)];
            await model.step(snapshotOf(first, input, random));
            for (let step = 0; step < 2; step++)
              expectGroups(await model.step(snapshotOf(both, input, random)), both);
          }
        },
      );
  });
}

/** Registers the test that a model keeps to its metric from step to step, and when it is saved and loaded. */
export function keepsItsMetric<
  Model extends { step(snapshot: Snapshot): Promise<Stepped>; save(): Promise<Uint8Array> },
>(
  name: string,
  create: (options: { k: number; metric: "cosine" | "haversine" }) => Model,
  load: (bytes: Uint8Array) => Model,
): void {
  it.each(["cosine", "haversine"] as const)(`${name} keeps to the metric %s`, async (metric) => {
    const [groups, random] = [attending({ 0: 50, 1: 30, 2: 40 }), new Random(1)];
    // Group 0 lies on the date line. Under cosine, lengths vary a thousandfold.
    const place = (group: number): number[] => {
      if (metric === "haversine")
        return [random.normal(-17), ((random.normal(180 - 30 * group) + 540) % 360) - 180];
      const length = 1000 ** random.uniform();
      return [0, 1, 2].map((axis) => length * random.normal(axis === group ? 20 : 0));
    };
    let model = create({ k: 3, metric });
    for (let step = 0; step < 4; step++) {
      const ids = [...groups.values()].flat().filter((id) => (id + step) % 5 > 0);
      const result = await model.step({
        ids,
        points: ids.map((id) => place(Math.floor(id / 10_000))),
      });
      expectGroups(result, groups);
      if (step > 0) expect(result.events).toEqual([]);
      model = load(await model.save());
    }
  });
}

/** Registers the test that equal rows share a label whatever their histories. So do rows within `jitter`. */
export function keepsTwinsTogether(
  { name, create }: Omit<SeriesSubject, "input">,
  jitter = 0,
): void {
  it.each([
    [3, 30],
    [2, 47],
  ])(
    `${name} labels rows alike that were in %i groups of %i and are equal to ${jitter}`,
    async (k, size) => {
      const groups = attending(
        Object.fromEntries(Array.from({ length: k }, (_, group) => [group, size])),
      );
      const [model, random] = [create(k), new Random(size)];
      for (let step = 0; step < 4; step++) {
        const { ids, points } = snapshotOf(groups, "points", random) as {
          ids: number[];
          points: number[][];
        };
        const meets = (row: number): boolean => step > 1 && row % size < 5;
        const { labels } = await model.step({
          ids,
          points: points.map((point, row) =>
            meets(row) ? [3, 2].map((x) => x + jitter * random.normal()) : point,
          ),
        });
        if (step > 1) expect(new Set(labels.filter((_, row) => meets(row))).size).toBe(1);
      }
    },
  );
}
