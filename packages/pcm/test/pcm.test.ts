import { expectSamePartition, graphAt, pointsAt, threeGroups } from "@shoal/conformance";
import { FU_CROSSING, Random, fuBatch } from "@shoal/generators";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { Pcm, Pcq } from "../src/index.js";

function top(matrix, k) {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, {
    assumeSymmetric: true,
  });
  const columns = [...realEigenvalues.keys()].reverse().slice(0, k);
  return {
    values: columns.map((j) => realEigenvalues[j]),
    vectors: eigenvectorMatrix.subMatrixColumn(columns),
  };
}

function denseCut({ edges, nodes }, cut) {
  const weights = Matrix.zeros(nodes.length, nodes.length);
  for (const [a, b] of edges)
    weights.set(a, b, weights.get(a, b) + 1).set(b, a, weights.get(b, a) + 1);
  if (cut === "association") return weights.div(top(weights, 1).values[0]);
  const roots = weights.sum("row").map(Math.sqrt);
  return weights.divRowVector(roots).divColumnVector(roots);
}

describe.each(["normalised", "association"])("with the %s cut", (cut) => {
  it.each([
    [Pcm, { history: "previous" }],
    [Pcq, {}],
  ])("%o has the eigenvalues of the paper's dense matrix", async (Model, options) => {
    const model = new Model({ k: 3, changeParameter: 0.3, cut, tolerance: 1e-5, ...options });
    let past;
    for (let step = 0; step < 4; step++) {
      const graph = threeGroups(90, step);
      const present = denseCut(graph, cut);
      const { values, vectors } = top(
        past ? Matrix.mul(past, 0.3).add(Matrix.mul(present, 0.7)) : present,
        3,
      );
      expect((await model.step(graph)).eigenvalues).toEqual(
        values.map((value) => expect.closeTo(value, 4)),
      );
      past = Model === Pcm ? vectors.mmul(vectors.transpose()) : present;
    }
  });
});

describe.each([Pcm, Pcq])("%o", (Model) => {
  it.each([
    ["graphs", graphAt, {}],
    ["graphs by association", graphAt, { cut: "association" }],
    ["graphs by ratio", graphAt, { cut: "ratio" }],
    ["points", pointsAt, { neighbours: 5 }],
    ["dot products", pointsAt, { affinity: "dot" }],
  ])(
    "keeps each cluster's label on %s, as objects enter and leave",
    async (_, snapshotAt, options) => {
      const model = new Model({ k: 3, ...options });
      const [truth, found] = [[], []];
      for (let step = 0; step < 5; step++) {
        const { ids, labels, events } = await model.step(snapshotAt(step));
        truth.push(...ids.map((id) => id % 3));
        found.push(...labels);
        expect(events.length).toBe(step === 0 ? 3 : 0);
      }
      expectSamePartition(found, truth);
    },
  );

  it("follows k down and up, and survives a tiny step", async () => {
    const model = new Model({ k: 3 });
    await model.step(threeGroups(90));
    expect((await model.step(threeGroups(90), { k: 2 })).events).toMatchObject([
      { type: "merged" },
    ]);
    expect((await model.step(threeGroups(90))).events).toMatchObject([{ type: "split" }]);
    expect((await model.step({ edges: [["new", "newer"]] })).labels.length).toBe(2);
    expect((await model.step(threeGroups(90))).k).toBe(3);
  });
});

describe.each(["gaussian", "dot"])("PCM on Fu's table 5.2 with %s affinity", (affinity) => {
  async function track(changeParameter) {
    const model = new Pcm({ k: 3, changeParameter, affinity });
    const steps = [];
    for (const batch of FU_CROSSING.keys())
      steps.push(await model.step({ points: fuBatch(FU_CROSSING, batch, 900).points }));
    const mean = (figure) => steps.slice(1).reduce((sum, step) => sum + step[figure], 0) / 8;
    return { steps, snapshot: mean("snapshotQuality"), temporal: mean("temporalQuality") };
  }

  it("trades snapshot quality for temporal quality as the change parameter rises", async () => {
    const runs = await Promise.all([0, 0.2, 0.5, 0.8, 1].map(track));
    for (let i = 1; i < runs.length; i++) {
      expect(runs[i].temporal).toBeGreaterThan(runs[i - 1].temporal);
      expect(runs[i].snapshot).toBeLessThan(runs[i - 1].snapshot);
    }
    expect(runs[4].temporal - runs[0].temporal).toBeGreaterThan(0.1);
    expect(runs[4].snapshot / runs[0].snapshot).toBeLessThan(0.97);
  });

  it("never changes a label at a change parameter of 1 (table C.5)", async () => {
    const { steps } = await track(1);
    for (const { labels } of steps) expect(labels).toEqual(steps[0].labels);
  });
});

it.each([0.5, 0.8])(
  "PCM on dot products does not set newcomers apart, at a change parameter of %d",
  async (changeParameter) => {
    const [model, random] = [new Pcm({ k: 3, affinity: "dot", changeParameter }), new Random(1)];
    const groups = Array.from({ length: 250 }, (_, row) => (row < 200 ? 0 : 1 + (row % 2)));
    let ids = [...groups.keys()];
    for (let step = 0; step < 2; step++) {
      ids = ids.map((id) => (random.uniform() < 0.25 ? id + 1000 : id));
      const points = groups.map((group) =>
        [0, 1, 2].map((axis) => random.normal(axis === group ? 30 : 0)),
      );
      expectSamePartition((await model.step({ ids, points })).labels, groups);
    }
  },
);
