// Equal rows become one node, so that no split can part them. The first row of each set takes the links and
// the weight of all. The others stay as nodes with no links, and get its label at the end.
import { type Adjacency, inSlices, orderByCode } from "@shoal/data/internal";
import { RowBuilder, degreesOf } from "@shoal/graph/internal";

export interface Copies {
  /** For each row, the first that equals it. */
  readonly twins: Int32Array;
  /** How many rows each stands for: 0 unless it is such a first. */
  readonly counts: Float64Array;
}

/**
 * A walk takes a link this rarely, from either end, only across a gap of several neighbourhoods. Such links
 * exist because a group with fewer points than `neighbours` must find the rest elsewhere.
 */
const NEGLIGIBLE = 1e-6;

export function copiesOf(twins: Int32Array): Copies {
  const counts = new Float64Array(twins.length);
  for (let row = 0; row < twins.length; row++) counts[twins[row]]++;
  return { twins, counts };
}

/** A graph of points without its negligible links, in which the links among copies have become a loop. */
export async function foldCopies(
  graph: Adjacency,
  { twins, counts }: Copies,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  const degrees = await degreesOf(graph, signal);
  const order = orderByCode({ codes: twins, sizes: Array.from(counts) });
  const builder = new RowBuilder(size, values.length);
  let taken = 0;
  await inSlices(size, 4 + (8 * values.length) / size, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (const last = taken + counts[node]; taken < last; taken++) {
        const row = order[taken];
        for (let at = indptr[row]; at < indptr[row + 1]; at++) {
          if (values[at] > NEGLIGIBLE * Math.min(degrees[row], degrees[indices[at]]))
            builder.add(twins[indices[at]], values[at]);
        }
      }
      builder.endRow();
    }
  });
  return builder.finish();
}
