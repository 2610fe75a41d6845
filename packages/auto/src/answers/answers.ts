// Clusters of rows whose columns each have two values, such as yes/no answers. Every such column has a gap
// of its own, so gaps and modes say nothing. Clusters show in which answers go together.
import type { Random } from "@shoal/data";
import { compact, sequence } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import type { Finding } from "../divisions/ground.js";
import { type Cloud, coordinatesOf } from "../points/cloud.js";
import { SAMPLE } from "../shapes/stand-ins.js";
import {
  type Answers,
  type Fit,
  classify,
  fitOneClass,
  withOneFewer,
  withOneMore,
} from "./latent-classes.js";

/** The search takes time by the square of the classes, and 32 questions seldom tell more apart. */
const MOST_CLASSES = 30;

/** It ends after this many classes in a row that do not lower the BIC, since one may have had poor starts. */
const PATIENCE = 2;

/** The rows that are read at a time. Other data are known by the first few. */
const BATCH = 256;

/** Each node's answers, or nothing if a column has a third value. There are at most 32 columns. */
async function answersOf(cloud: Cloud): Promise<Answers | undefined> {
  const { size, copies, work, rows } = cloud;
  const { columns } = rows;
  const words = new Int32Array(size);
  const noes = await coordinatesOf(cloud, Int32Array.of(0));
  const yeses = noes.slice();
  // Constant columns get no bit.
  const bits = new Int32Array(columns).fill(-1);
  let questions = 0;
  for (let first = 0; first < size; first += BATCH) {
    const values = await coordinatesOf(cloud, sequence(Math.min(BATCH, size - first), first));
    for (let at = 0; at < values.length; at++) {
      const column = at % columns;
      if (values[at] === noes[column]) continue;
      if (bits[column] < 0) [bits[column], yeses[column]] = [questions++, values[at]];
      if (values[at] !== yeses[column]) return undefined;
      words[first + Math.floor(at / columns)] |= 1 << bits[column];
    }
  }
  return { words, counts: copies, questions, signal: work.signal };
}

function sampleOf(all: Answers, { nodes }: Cloud, random: Random): Answers {
  if (all.words.length <= SAMPLE) return all;
  const words = random.sample(nodes.length, SAMPLE).map((row) => all.words[nodes[row]]);
  return { ...all, words, counts: new Float64Array(SAMPLE).fill(1) };
}

/** The latent classes with the least BIC, or k of them. Returns nothing for rows of other values. */
export async function findInAnswers(
  cloud: Cloud,
  random: Random,
  k: number | undefined,
): Promise<Finding | undefined> {
  const all = await answersOf(cloud);
  if (!all) return undefined;
  const answers = sampleOf(all, cloud, random);
  const price = ((answers.questions + 1) / 2) * Math.log(total(answers.counts));
  const merit = ({ classes, logLikelihood }: Fit): number => logLikelihood - price * classes.length;

  let best = await fitOneClass(answers);
  for (let fit = best; fit.classes.length < Math.min(k ?? Infinity, MOST_CLASSES);) {
    if (fit.classes.length - best.classes.length === PATIENCE) break;
    fit = await withOneMore(answers, fit, random);
    if (k !== undefined || merit(fit) > merit(best)) best = fit;
  }
  // A class that was added early may be needless beside later ones.
  while (k === undefined && best.classes.length > 2) {
    const fewer = await withOneFewer(answers, best);
    if (merit(fewer) <= merit(best)) break;
    best = fewer;
  }
  const division = compact((await classify(all, best.classes)).labels, best.classes.length);
  const reason =
    division.k > 1
      ? "Each column has two values, so the clusters are latent classes: groups of rows with like answers."
      : "Each column has two values, and they go together no more than chance explains.";
  return { ...division, method: "mixture", reason };
}
