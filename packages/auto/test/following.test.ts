import type { Edge, Graph } from "@shoal/data";
import {
  type Communities,
  Random,
  communities,
  movingCommunities,
  plantedEvents,
  turnover,
} from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { Tracker, type TrackerStep, cluster } from "../src/index.js";

async function follow(graphs: Graph[], tracker = new Tracker()) {
  const steps: TrackerStep[] = [];
  for (const graph of graphs) steps.push(await tracker.step(graph));
  return steps;
}

const graphsOf = (series: Communities[]) => series.map(({ edges }) => ({ edges }));
const scoreOf = ({ ids = [], labels }: TrackerStep, { truth }: Communities) =>
  adjustedRand(
    ids.map((id) => truth[Number(id)]),
    labels,
  );
const eventsAfterFirst = (steps: TrackerStep[]) =>
  steps.slice(1).flatMap(({ step, events }) => events.map(({ type }) => `${step} ${type}`));
const labelOf = ({ ids = [], labels }: TrackerStep, id: number) => labels[ids.indexOf(id)];

describe("communities that change", () => {
  it.each([
    [0.5, 0.94],
    [0.65, 0.8],
  ])("follows moving nodes at mixing %s", async (mixing, least) => {
    const series = movingCommunities(mixing, 7);
    const scores = (await follow(graphsOf(series))).map((step, at) => scoreOf(step, series[at]));
    expect(scores.reduce((sum, score) => sum + score) / scores.length).toBeGreaterThan(least);
  });

  it.each([
    ["fresh edges", {}],
    ["lasting edges", { renewal: 0.02 }],
    ["uneven sizes", { sizes: [300, 150, 80, 40, 20] }],
  ])("reports planted events at their step, with %s", async (_, options) => {
    const changes = { 4: "split", 6: "born", 8: "merged", 10: "ended", 12: "gathered" } as const;
    const steps = await follow(graphsOf(plantedEvents({ steps: 15, changes, ...options })));
    const events = eventsAfterFirst(steps);
    expect(events.slice(0, 4)).toEqual(["4 split", "6 born", "8 merged", "10 ended"]);
    // A gathering that is mostly from one community is a split of it.
    expect(events.slice(4).join()).toMatch(/^12 (born|split)$/);
  });

  it("recovers at once from a change of all communities after a long calm", async () => {
    const series = plantedEvents({ steps: 13, changes: { 12: "shuffle" } });
    expect(scoreOf((await follow(graphsOf(series)))[12], series[12])).toBeGreaterThan(0.95);
  });

  it("gives a community its label back after ten steps away", async () => {
    const series = plantedEvents({ steps: 14 });
    const steps = await follow(
      series.map(({ edges }, step) => ({
        edges: step >= 3 && step < 13 ? edges.filter((edge) => Math.min(...edge) >= 60) : edges,
      })),
    );
    expect(eventsAfterFirst(steps)).toEqual(["3 ended", "13 returned"]);
    expect(labelOf(steps[13], 0)).toBe(labelOf(steps[0], 0));
  });
});

describe("communities that do not change", () => {
  it.each([
    ["eight communities", {}],
    ["a sparse graph", { degree: 6, mixing: 0.15 }],
    ["a random graph", { sizes: [300] }],
  ])("has no event on fresh draws of %s", async (_, options) => {
    const steps = await follow(graphsOf(plantedEvents({ steps: 12, ...options })));
    expect(eventsAfterFirst(steps)).toEqual([]);
  });

  it("begins as cluster does, and keeps every label of a faint graph that comes again", async () => {
    const { edges } = communities({ sizes: [100, 100, 100, 100], degree: 5, mixing: 0.25 });
    const [first, ...later] = await follow(new Array<Graph>(6).fill({ edges }));
    expect(first.k).toBeGreaterThan(1);
    for (const { labels } of later) expect(labels).toEqual(first.labels);
    const clear = graphsOf(plantedEvents({ steps: 1 }));
    expect(adjustedRand((await follow(clear))[0].labels, (await cluster(clear[0])).labels)).toBe(1);
  });

  it("leaves a clique whole, as cluster does", async () => {
    const edges: Edge[] = [];
    for (let a = 0; a < 30; a++) for (let b = 0; b < a; b++) edges.push([a, b]);
    expect((await cluster({ edges })).k).toBe(1);
    expect((await follow([{ edges }, { edges }])).map(({ k }) => k)).toEqual([1, 1]);
  });

  it("keeps its state level while members come and go", async () => {
    const series = graphsOf(turnover({ k: 4, size: 30, steps: 120, leaving: 0.2 }));
    const tracker = new Tracker();
    const early = await follow(series.slice(0, 40), tracker);
    const { length } = await tracker.save();
    const late = await follow(series.slice(40), tracker);
    expect((await tracker.save()).length).toBeLessThan(1.2 * length);
    expect(eventsAfterFirst([...early, ...late])).toEqual([]);
  });
});

describe("input", () => {
  const series = plantedEvents({ steps: 6, changes: { 3: "merged" } });
  const weighted = (unit: number) => {
    const random = new Random(1);
    return series.map(({ edges }) => ({
      edges: edges.map(([a, b]): Edge => [a, b, unit * Math.exp(2 * random.normal())]),
    }));
  };

  it("follows heavy-tailed weights alike in any unit", async () => {
    const labelsIn = async (unit: number) =>
      (await follow(weighted(unit))).map(({ labels }) => labels);
    const steps = await follow(weighted(1));
    expect(scoreOf(steps[5], series[5])).toBeGreaterThan(0.95);
    for (const unit of [1e-200, 3e150])
      expect(await labelsIn(unit)).toEqual(steps.map(({ labels }) => labels));
  });

  it("follows communities that only the weights show", async () => {
    const random = new Random(1);
    const complete = (groups: number) => {
      const edges: Edge[] = [];
      for (let a = 0; a < 120; a++)
        for (let b = 0; b < a; b++)
          edges.push([a, b, (a % groups === b % groups ? 0.8 : 0.2) + 0.2 * random.uniform()]);
      return { edges };
    };
    const steps = await follow([4, 4, 4, 3, 3, 3].map(complete));
    expect([steps[0].k, steps[2].k, steps[5].k]).toEqual([4, 4, 3]);
  });

  it("labels every node of graphs with two edges, one or none", async () => {
    const nodes = [0, 1, 2, 3];
    const lists: Edge[][] = [
      [],
      [[0, 1]],
      [
        [0, 1],
        [2, 3],
      ],
      [],
      [[1, 1]],
      [[1, 2]],
    ];
    for (const first of lists.keys()) {
      const order = [...lists.slice(first), ...lists.slice(0, first)];
      for (const { labels, strengths } of await follow(order.map((edges) => ({ edges, nodes })))) {
        expect(labels.filter((label) => label >= 0)).toHaveLength(4);
        expect(strengths.filter((strength) => strength >= 0 && strength <= 1)).toHaveLength(4);
      }
    }
  });

  it("keeps the label of a node that has no edge at one step", async () => {
    const nodes = [...series[0].truth.keys()];
    const [first, second] = await follow([
      { nodes, edges: series[0].edges },
      { nodes, edges: series[1].edges.filter((edge) => !edge.includes(200)) },
    ]);
    expect(labelOf(second, 200)).toBe(labelOf(first, 200));
  });

  it("goes on after saving as if it had not stopped", async () => {
    const [graphs, tracker] = [weighted(1), new Tracker()];
    await follow(graphs.slice(0, 3), tracker);
    const copy = Tracker.load(await tracker.save());
    expect(await follow(graphs.slice(3), copy)).toEqual(await follow(graphs.slice(3), tracker));
  });
});
