import { attending, expectGroups, snapshotOf } from "@shoal/conformance";
import { Random } from "@shoal/data";
import { describe, expect, it } from "vitest";
import { Affect } from "../src/index.js";

const typesOf = ({ events }) => events.map(({ type }) => type);
const labelOf = ({ ids, labels }, id) => labels[ids.indexOf(id)];

describe.each(["graphs", "points"])("on %s", (input) => {
  function stepper(options) {
    const random = new Random(1);
    let model = new Affect({ k: 3, memory: 10, ...options });
    return async (groups) => {
      model = Affect.load(await model.save());
      return model.step(snapshotOf(groups, input, random));
    };
  }
  const [all, two] = [attending({ 0: 30, 1: 40, 2: 25 }), attending({ 0: 30, 1: 40 })];

  it.each([{}, { k: undefined, maxClusters: 5 }])(
    "a cluster that is away keeps its label if nobody needs its place, with %j",
    async (options) => {
      const step = stepper(options);
      const first = await step(all);
      for (const groups of [two, two, all]) {
        const result = await step(groups);
        expectGroups(result, groups);
        expect(result.events).toEqual([]);
        if (groups === all) expect(labelOf(result, 20_000)).toBe(labelOf(first, 20_000));
      }
    },
  );

  it("a cluster ends when its members are forgotten", async () => {
    const step = stepper({ memory: 1 });
    const cluster = labelOf(await step(all), 20_000);
    expect((await step(two)).events).toEqual([]);
    expect((await step(two)).events).toContainEqual({ type: "ended", cluster });
  });

  it("the cluster that has been away longest gives up its place first", async () => {
    const step = stepper({ k: 4 });
    const cluster = labelOf(await step(attending({ 0: 30, 1: 40, 2: 25, 3: 25 })), 30_000);
    await step(all);
    await step(two);
    expect((await step(attending({ 0: 30, 1: 40, 4: 20 }))).events).toEqual([
      { type: "ended", cluster },
      { type: "born", cluster: 4 },
    ]);
  });

  it("a group that splits takes the place of one that is away", async () => {
    const step = stepper();
    await step(all);
    const members = two.get(1);
    const split = new Map([...two, [1, members.slice(0, 20)], [3, members.slice(20)]]);
    const results = [];
    for (let i = 0; i < 6; i++) results.push(await step(split));
    expectGroups(results[5], split);
    expect(results.flatMap(typesOf)).toEqual(["ended", "split"]);
  });

  it.each([0, 10])(
    "stragglers do not make a merge of a departure, with memory %i",
    async (memory) => {
      const step = stepper({ memory });
      await step(all);
      const rest = attending({ 0: 30, 1: 40, 3: 25 });
      rest.get(0).push(20_000, 20_001);
      const results = [];
      for (let i = 0; i < 4; i++) results.push(await step(rest));
      expectGroups(results[3], rest);
      expect(results.flatMap(typesOf)).toEqual(["ended", "born"]);
    },
  );
});
