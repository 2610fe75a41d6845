// Which terms of a growing vocabulary have a column.
import { Random } from "@shoal/data";

export interface Term {
  readonly text: string;
  /** −1 while it waits. */
  column: number;
  /** The documents that had it, and the same faded by the half-life. */
  count: number;
  weight: number;
  /** How many documents had come by the end of its last batch. */
  seen: number;
}

interface Admission {
  readonly held: Term[];
  readonly waiting: Term[];
  readonly forgotten: Term[];
  readonly added: Term[];
  readonly reused: number[];
}

/** A term that is still in use yields only to one in more than this many times its documents, so the two do not swap back. */
const LEAD = 2;

/**
 * Gives columns to the batch's terms that lack one. `batch` has each term's documents in this batch.
 * Empty columns go first. Then go those of the terms that were unseen for longest, since a model is
 * least likely to hold rows with them.
 */
export function admit(
  before: readonly Term[],
  waited: readonly Term[],
  batch: ReadonlyMap<Term, number>,
  { maxTerms, minDocuments }: { maxTerms: number; minDocuments: number },
): Admission {
  const inBatch = (term: Term): number => batch.get(term) ?? 0;
  const stalestFirst = (a: Term, b: Term): number =>
    a.seen - b.seen || inBatch(a) - inBatch(b) || a.count - b.count;
  const candidates = [...batch.keys()]
    .filter(({ column, count }) => column < 0 && count >= minDocuments)
    .sort((a, b) => stalestFirst(b, a));

  const added = candidates.splice(0, maxTerms - before.length);
  const held = before.concat(added);
  added.forEach((term, rank) => (term.column = before.length + rank));

  const stale = candidates.length > 0 ? before.toSorted(stalestFirst) : [];
  const leaving = stale.filter(
    (term, rank) => rank < candidates.length && inBatch(candidates[rank]) > LEAD * inBatch(term),
  );
  const reused = leaving.map(({ column }) => column).sort((a, b) => a - b);
  for (const term of leaving) term.column = -1;
  // In order of frequency, a new topic's chief terms would take the very columns of an old topic's.
  const entering = candidates.slice(0, reused.length);
  const random = new Random(entering[0]?.seen ?? 0);
  for (let i = entering.length - 1; i > 0; i--) {
    const j = random.below(i + 1);
    [entering[i], entering[j]] = [entering[j], entering[i]];
  }
  entering.forEach((term, rank) => {
    term.column = reused[rank];
    held[term.column] = term;
  });

  // As many terms may wait as there are columns. They keep their counts.
  const waiting = waited.filter(({ column }) => column < 0).concat(leaving);
  const excess = waiting.length - maxTerms;
  const forgotten = excess > 0 ? waiting.sort(stalestFirst).splice(0, excess) : [];
  return { held, waiting, forgotten, added: added.concat(entering), reused };
}
