// One iteration of the Leiden method (Traag, Waltman and van Eck, 2019, algorithm A.2): move nodes, refine the
// communities into pieces, and go on with the graph of the pieces. All its levels are in one kernel, as a
// call for each phase would cost a small graph more than the work.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { leidenAggregate } from "./aggregation";
import { LEIDEN_CURSOR_WORDS, LEIDEN_ITERATION_WORDS, LEIDEN_REPORT } from "./layout";
import { leidenMove } from "./moving";
import { leidenRefine } from "./refinement";

enum PHASE {
  move,
  refine,
  aggregate,
}

/** Where the iteration stopped. It follows the cursor of the present phase. */
@unmanaged
class Stand {
  phase: i32 = 0;
  /** The number of aggregations so far, and the size of the last one's graph. */
  depth: i32 = 0;
  size: i32 = 0;
  moves: i32 = 0;
  pieces: i32 = 0;
}

/**
 * Works on an iteration from `labels`, which it overwrites, for about `budget` steps a call. Once it is done,
 * `places` has each node's community, and the report their count and the `half` that holds their graph.
 *
 * The aggregated graphs take turns in the two halves of the `coarse` arrays, each as long as the original.
 * `nodes`, `communities` and `pieces` have their width in layout.ts for each node, `lists` has 4, and the rest 1.
 * `progress` is `LEIDEN_ITERATION_WORDS` zeros at first, and again at the end.
 */
export function leidenIterate(
  chunk: Chunk,
  size: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  masses: Span<f64>,
  labels: Span<i32>,
  baseline: f64,
  randomness: f64,
  seed: u32,
  coarseIndptr: Span<i32>,
  coarseIndices: Span<i32>,
  coarseValues: Span<f64>,
  coarseMasses: Span<f64>,
  coarseLabels: Span<i32>,
  loops: Span<f64>,
  places: Span<i32>,
  nodes: Span<f64>,
  communities: Span<f64>,
  pieces: Span<f64>,
  order: Span<i32>,
  pieceOf: Span<i32>,
  lists: Span<i32>,
  ahead: Span<f64>,
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const stand = changetype<Stand>(progress.from(LEIDEN_CURSOR_WORDS));
  const originals = size;
  const stored = indptr[size];
  while (budget > 0) {
    const next = stand.depth & 1;
    if (stand.depth > 0) {
      const half = 1 - next;
      size = stand.size;
      indptr = coarseIndptr.from(half * (originals + 1));
      indices = coarseIndices.from(half * stored);
      values = coarseValues.from(half * stored);
      masses = coarseMasses.from(half * originals);
      labels = coarseLabels.from(half * originals);
    }
    const draws = seed + u32(3 * stand.depth + stand.phase) * 0x632be5ab;

    // prettier-ignore
    if (stand.phase == PHASE.move) {
      leidenMove(chunk, size, indptr, indices, values, masses, labels, baseline, draws,
        nodes, communities, order, lists, ahead, progress, budget, report);
    } else if (stand.phase == PHASE.refine) {
      leidenRefine(chunk, size, indptr, indices, values, masses, labels, baseline, randomness, draws,
        nodes, communities, order, pieces, pieceOf, lists, ahead, progress, budget, report);
    } else {
      leidenAggregate(chunk, size, indptr, indices, values, labels, pieces, pieceOf, stand.pieces,
        coarseIndptr.from(next * (originals + 1)), coarseIndices.from(next * stored),
        coarseValues.from(next * stored), coarseMasses.from(next * originals),
        coarseLabels.from(next * originals), loops, originals, i32(stand.depth == 0), places,
        ahead, lists, progress, budget, report);
    }
    if (report[LEIDEN_REPORT.done] == 0) return;
    report[LEIDEN_REPORT.done] = 0;
    const count = i32(report[LEIDEN_REPORT.count]);
    budget -= indptr[size] + 4 * size + (stand.phase == PHASE.aggregate ? originals : 0);

    if (stand.phase == PHASE.move) stand.moves = count;
    if (stand.phase == PHASE.refine) stand.pieces = size - count;
    if (stand.phase != PHASE.aggregate) {
      stand.phase++;
    } else if (stand.moves > 0 || stand.pieces < size) {
      stand.phase = PHASE.move;
      stand.depth++;
      stand.size = stand.pieces;
    } else {
      // No node gains by a move and no two by a merge, so each node is a community. A piece is connected.
      report[LEIDEN_REPORT.done] = 1;
      report[LEIDEN_REPORT.count] = size;
      report[LEIDEN_REPORT.half] = next;
      progress.clear(LEIDEN_ITERATION_WORDS);
      return;
    }
  }
}
