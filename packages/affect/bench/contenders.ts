import { Affect, type AffectResult } from "@shoal/affect";
import { type Scores, type Trial, median } from "@shoal/bench";
import { createEngine } from "@shoal/engine";
import { FU_CROSSING, fuBatch, plantedPartition } from "@shoal/generators";
import { nmi } from "@shoal/metrics";
import { Pcm } from "@shoal/pcm";

export function oneStep(input: {
  before: Float64Array;
  now: Float64Array;
  truth: Int32Array;
  threads: number;
}): Trial<AffectResult> {
  const engine = createEngine({ threads: input.threads });
  const snapshot = (data: Float64Array) => ({
    points: { data, rows: data.length / 5, columns: 5 },
  });
  let model: Affect;
  return {
    prepare: () =>
      (model = new Affect({ k: 3, forgetting: "adaptive", engine })).step(snapshot(input.before)),
    run: () => model.step(snapshot(input.now)),
    score: ({ labels, forgettingFactor }) => ({
      nmi: nmi(input.truth, labels),
      alpha: forgettingFactor,
    }),
  };
}

export function twentySteps({
  kind,
  method,
  objects,
  threads,
}: {
  kind: string;
  method: string;
  objects: number;
  threads: number;
}): Trial<Scores> {
  const options = {
    k: kind === "points" ? 3 : 10,
    affinity: "dot",
    engine: createEngine({ threads }),
  } as const;
  const model = method === "AFFECT" ? new Affect(options) : new Pcm(options);

  /** Fu's clusters cross and come back. The graph's groups stay, while all its edges are drawn afresh. */
  function inputAt(step: number) {
    if (kind === "points")
      return fuBatch(FU_CROSSING, Math.abs(8 - ((step + 8) % 16)), objects, step);
    return plantedPartition({
      nodes: objects,
      edges: 10 * objects,
      groups: 10,
      mixing: 0.3,
      seed: step,
    });
  }

  return {
    async run() {
      const times: number[] = [];
      let [quality, halfwayMb] = [0, 0];
      for (let step = 0; step < 20; step++) {
        const { truth, ...input } = inputAt(step);
        const start = performance.now();
        const { labels } = await model.step("graph" in input ? input.graph : input);
        times.push(performance.now() - start);
        quality += nmi(truth, labels) / 20;
        if (step === 9) halfwayMb = Math.round(process.resourceUsage().maxRSS / 976.5625);
      }
      return {
        nmi: quality,
        middleStepMs: median(times.slice(10, 15)),
        lateStepMs: median(times.slice(15)),
        halfwayMb,
      };
    },
    score: (scores) => scores,
  };
}
