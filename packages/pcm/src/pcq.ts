// Preserving cluster quality (Chi et al., 2007; Fu, 2017, §3.5.4): the top k eigenvectors of
// CP·W_previous + (1 − CP)·W, each normalised by itself. The sum is never formed.
import type { Labelling } from "@shoal/data/internal";
import { blendGraphs, connectedComponents } from "@shoal/graph/internal";
import { FactorBlend, largestEigenpairs, sumOperator } from "@shoal/linalg/internal";
import {
  type Blendable,
  type Remembered,
  type SimilarityStep,
  eigenSettings,
  embed,
  remember,
  termsOfKind,
} from "@shoal/spectral/internal";
import type { Settings } from "./options.js";
import { type Figures, conclude, plan, relaxToUnit } from "./present.js";

/** The similarities at this weight of the past. Pairs with a newcomer always have their present value. */
async function blendAt(
  { work, reading, objects }: SimilarityStep<Remembered>,
  past: Remembered,
  weight: number,
): Promise<Blendable> {
  const { similarity, size, frame } = reading;
  const terms = [{ past, picks: objects.picks }];
  if (similarity.kind === "sparse") {
    return {
      kind: "sparse",
      anchors: similarity.anchors,
      adjacency: await blendGraphs(
        similarity.adjacency,
        size,
        termsOfKind("sparse", terms),
        [weight],
        work.signal,
      ),
    };
  }
  const blend = await FactorBlend.of(
    work,
    similarity.factor.block,
    frame.columns ?? 0,
    termsOfKind("factor", terms),
  );
  return { kind: "factor", factor: blend.at([weight]) };
}

export async function stepPcq(
  step: SimilarityStep<Remembered>,
  settings: Settings,
): Promise<Labelling & { past: Remembered; figures: Figures }> {
  const { work, reading } = step;
  const { changeParameter } = settings;
  const solving = { ...plan(step, settings), changeParameter };
  let present = await relaxToUnit(work, reading.similarity, solving);
  const past = step.past && (await relaxToUnit(work, await blendAt(step, step.past, 1), solving));

  let pairs;
  if (step.past && past && changeParameter > 0) {
    const blended = await sumOperator(work, [
      [changeParameter, past.operator],
      [1 - changeParameter, present.operator],
    ]);
    pairs = await largestEigenpairs(work, blended, eigenSettings(solving));
    if (present.graph) {
      // The sum links whatever either step links.
      const joined = await blendAt(step, step.past, changeParameter);
      const components =
        joined.kind === "sparse" && (await connectedComponents(joined.adjacency, work.signal));
      present = { ...present, graph: { ...present.graph, ...components } };
    }
  } else {
    pairs = await embed(work, reading.similarity, present, solving);
  }
  const { labels, k, figures } = await conclude(step, solving, pairs, present, past?.operator);
  return { labels, k, figures, past: await remember(work, reading.similarity) };
}
