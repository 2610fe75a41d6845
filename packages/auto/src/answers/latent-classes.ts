// Latent class analysis (Lazarsfeld, 1950): a mixture in which each class answers every yes/no question
// independently, with a probability of its own. A row's answers are the bits of one 32-bit word.
import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";

export interface Answers {
  readonly words: Int32Array;
  /** How many rows gave each word. */
  readonly counts: Float64Array;
  readonly questions: number;
  readonly signal: AbortSignal | undefined;
}

export interface LatentClass {
  readonly share: number;
  /** The probability of a yes to each question. */
  readonly rates: Float64Array;
}

export interface Fit {
  readonly classes: LatentClass[];
  readonly logLikelihood: number;
}

/** A table has an entry for each value of each of a word's four bytes. */
const TABLE = 4 * 256;

/** A class's log probability of a word is the sum of its four entries. */
function tablesOf(classes: LatentClass[]): Float64Array {
  const tables = new Float64Array(classes.length * TABLE);
  classes.forEach(({ share, rates }, c) => {
    tables.fill(Math.log(share), c * TABLE, c * TABLE + 256);
    rates.forEach((rate, question) => {
      const [yes, no] = [Math.log(rate), Math.log(1 - rate)];
      const [first, bit] = [c * TABLE + 256 * (question >> 3), 1 << (question & 7)];
      for (let byte = 0; byte < 256; byte++) tables[first + byte] += byte & bit ? yes : no;
    });
  });
  return tables;
}

const entryOf = (word: number, place: number): number =>
  256 * place + ((word >>> (8 * place)) & 255);

/** Puts each class's log probability of the word in `scores`, and returns the likeliest class. */
function score(tables: Float64Array, word: number, scores: Float64Array): number {
  let best = 0;
  for (let c = 0; c < scores.length; c++) {
    let sum = 0;
    for (let place = 0; place < 4; place++) sum += tables[c * TABLE + entryOf(word, place)];
    scores[c] = sum;
    if (sum > scores[best]) best = c;
  }
  return best;
}

/** Each word's likeliest class, and its log probability there. */
export async function classify(
  { words, signal }: Answers,
  classes: LatentClass[],
): Promise<{ labels: Int32Array; fits: Float64Array }> {
  const [tables, scores] = [tablesOf(classes), new Float64Array(classes.length)];
  const [labels, fits] = [new Int32Array(words.length), new Float64Array(words.length)];
  await inSlices(words.length, 8 * classes.length, signal, (start, end) => {
    for (let i = start; i < end; i++)
      fits[i] = scores[(labels[i] = score(tables, words[i], scores))];
  });
  return { labels, fits };
}

/** A class that is this many nats less likely than the best has under a millionth of the row. */
const NEGLIGIBLE = 14;

/** One step of EM. The likelihood is that of the classes before it. */
async function improve(answers: Answers, classes: LatentClass[]): Promise<Fit> {
  const { words, counts, questions, signal } = answers;
  const [tables, scores] = [tablesOf(classes), new Float64Array(classes.length)];
  const sums = new Float64Array(tables.length);
  let logLikelihood = 0;
  await inSlices(words.length, 32 * classes.length, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const top = scores[score(tables, words[i], scores)];
      let all = 0;
      for (let c = 0; c < scores.length; c++)
        all += scores[c] = scores[c] < top - NEGLIGIBLE ? 0 : Math.exp(scores[c] - top);
      logLikelihood += counts[i] * (top + Math.log(all));
      for (let c = 0; c < scores.length; c++)
        for (let place = 0; place < 4 && scores[c] > 0; place++)
          sums[c * TABLE + entryOf(words[i], place)] += (counts[i] * scores[c]) / all;
    }
  });
  const rows = total(counts);
  const next = classes.map((_, c) => {
    const size = total(sums.subarray(c * TABLE, c * TABLE + 256));
    const rates = new Float64Array(questions).map((_, question) => {
      const [first, bit] = [c * TABLE + 256 * (question >> 3), 1 << (question & 7)];
      let yes = 0;
      for (let byte = 0; byte < 256; byte++) if (byte & bit) yes += sums[first + byte];
      // Half an answer of each kind (Jeffreys' prior) keeps every word possible.
      return (yes + 0.5) / (size + 1);
    });
    return { share: (size + 0.5) / (rows + classes.length / 2), rates };
  });
  return { classes: next, logLikelihood };
}

/** EM ends with a step that gains under this many nats. A class costs tens of them in the BIC. */
const TOLERANCE = 0.2;

async function settle(answers: Answers, classes: LatentClass[], steps: number): Promise<Fit> {
  let fit = await improve(answers, classes);
  for (let step = 1, gain = Infinity; step < steps && gain > TOLERANCE; step++) {
    const next = await improve(answers, fit.classes);
    [fit, gain] = [next, next.logLikelihood - fit.logLikelihood];
  }
  return fit;
}

export function fitOneClass(answers: Answers): Promise<Fit> {
  return settle(answers, [{ share: 1, rates: new Float64Array(answers.questions).fill(0.5) }], 2);
}

/** A few steps tell a good start from a poor one, and only the best goes on. */
const SEARCH = { starts: 4, trialSteps: 6, steps: 100 };

async function bestOf(answers: Answers, starts: LatentClass[][]): Promise<Fit> {
  const trials: Fit[] = [];
  for (const start of starts) trials.push(await settle(answers, start, SEARCH.trialSteps));
  const best = trials.reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
  return settle(answers, best.classes, SEARCH.steps);
}

/** A new class starts around one row, giving each of its answers with this probability. */
const LEANING = 0.8;

/** The fit with one more class, which starts at a row that the others explain badly. */
export async function withOneMore(answers: Answers, fit: Fit, random: Random): Promise<Fit> {
  const { words, counts, questions } = answers;
  const { fits } = await classify(answers, fit.classes);
  // As in k-means++, a row is drawn in proportion to the square of its misfit.
  const chances = fits.map((own, i) => counts[i] * own * own);
  const share = 1 / (fit.classes.length + 1);
  const others = fit.classes.map((own) => ({ ...own, share: own.share * (1 - share) }));
  const starts = Array.from({ length: SEARCH.starts }, () => {
    let left = random.uniform() * total(chances);
    const word = words.at(chances.findIndex((chance) => (left -= chance) < 0)) ?? 0;
    const rates = new Float64Array(questions).map((_, question) =>
      (word >>> question) & 1 ? LEANING : 1 - LEANING,
    );
    return [...others, { share, rates }];
  });
  return bestOf(answers, starts);
}

/** The fit without the class that is missed least. */
export function withOneFewer(answers: Answers, { classes }: Fit): Promise<Fit> {
  return bestOf(
    answers,
    classes.map((_, c) => classes.toSpliced(c, 1)),
  );
}
