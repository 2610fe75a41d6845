// From a relaxed cut to its top eigenvectors.
import type { Random } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";
import type { Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type EigenSettings,
  type Eigenpairs,
  type Start,
  largestEigenpairs,
  padded,
} from "@shoal/linalg/internal";
import type { Relaxation } from "./cuts.js";
import { multilevelStart } from "./multilevel.js";
import type { CutSettings } from "./options.js";
import type { Similarity } from "./similarity.js";

export interface SolveSettings
  extends Pick<CutSettings, "tolerance" | "maxIterations">, Pick<RunOptions, "onProgress"> {
  readonly k: number;
  readonly random: Random;
}

/** Eigenvalues closer than this share of the norm are as good as equal for clustering. */
const RESOLUTION = 1e-5;

export function eigenSettings({
  k,
  random,
  tolerance,
  maxIterations,
  onProgress,
}: SolveSettings): EigenSettings {
  return {
    count: k,
    random,
    angle: tolerance,
    tolerance: RESOLUTION * tolerance,
    maxIterations,
    onProgress,
  };
}

/** Vectors of an earlier, similar problem, as a start. */
export function warmStart(block: Block, count: number): Start {
  return { block, count, noise: 0.1 };
}

/** The known top eigenvector of each of these components. */
function componentVectors(
  work: Workspace,
  { cut, graph }: Required<Relaxation>,
  chosen: number[],
): Promise<Block> {
  const { of, sizes, degrees } = graph;
  const masses = degrees.map((degree) => (cut === "normalised" && degree > 0 ? degree : 1));
  const totals = new Float64Array(sizes.length);
  of.forEach((component, node) => (totals[component] += masses[node]));
  const columns = new Int32Array(sizes.length).fill(-1);
  chosen.forEach((component, column) => (columns[component] = column));
  const width = padded(chosen.length);
  const values = new Float64Array(of.length * width);
  of.forEach((component, node) => {
    if (columns[component] >= 0)
      values[node * width + columns[component]] = Math.sqrt(masses[node] / totals[component]);
  });
  return work.tableOf(values, width);
}

export async function embed(
  work: Workspace,
  similarity: Similarity,
  relaxation: Relaxation,
  settings: SolveSettings,
  start?: Start,
): Promise<Eigenpairs> {
  const { cut, operator, graph } = relaxation;
  const { k } = settings;
  const solving = eigenSettings(settings);
  if (graph && similarity.kind === "sparse" && cut !== "association") {
    const major = [...graph.sizes.keys()]
      .filter((component) => graph.standing[component] === 1)
      .sort((a, b) => graph.sizes[b] - graph.sizes[a])
      .slice(0, k);
    const known = (): Promise<Block> => componentVectors(work, { cut, operator, graph }, major);
    if (major.length === k) {
      const values = major.map(() => (cut === "normalised" ? 1 : 0));
      return {
        values,
        vectors: await known(),
        residuals: major.map(() => 0),
        iterations: 0,
        converged: true,
      };
    }
    if (similarity.anchors && cut === "normalised") {
      start =
        (await multilevelStart(
          work,
          similarity.adjacency,
          graph.degrees,
          graph.damping,
          solving,
        )) ?? start;
    }
    start ??= { block: await known(), count: major.length, noise: 0 };
  }
  return largestEigenpairs(work, operator, { ...solving, start });
}
