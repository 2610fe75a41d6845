import { type Adjacency, inSlices } from "@shoal/data/internal";
import { RowBuilder } from "./row-builder.js";

/** A past graph in a blend. `picks` gives each object's node in it, or −1. */
export interface GraphTerm {
  readonly past: { readonly adjacency: Adjacency };
  readonly picks: Int32Array;
}

/** A term's matrix, and the object that each of its rows is now, or −1. */
export function graphOfTerm({ past, picks }: GraphTerm): {
  adjacency: Adjacency;
  places: Int32Array;
} {
  const places = new Int32Array(past.adjacency.size).fill(-1);
  picks.forEach((old, object) => old >= 0 && (places[old] = object));
  return { adjacency: past.adjacency, places };
}

/**
 * W + Σ weight·M(P − W)M over the terms, where M masks the objects that a past matrix P has. So a pair
 * that P lacks keeps its present weight. Objects from W's size up to `size` are absent, and their
 * entries stay as P has them.
 */
export async function blendGraphs(
  present: Adjacency,
  size: number,
  terms: readonly GraphTerm[],
  weights: readonly number[],
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const pasts = terms.map((term, i) => ({
    ...graphOfTerm(term),
    picks: term.picks,
    weight: weights[i],
  }));
  const capacity = pasts.reduce(
    (stored, { adjacency }) => stored + adjacency.values.length,
    present.values.length,
  );
  const builder = new RowBuilder(size, capacity);

  const addPresent = (node: number): void => {
    const { indptr, indices, values } = present;
    for (let at = indptr[node]; at < indptr[node + 1]; at++) {
      let share = 1;
      for (const { picks, weight } of pasts)
        if (picks[node] >= 0 && picks[indices[at]] >= 0) share -= weight;
      if (share > 1e-14) builder.add(indices[at], share * values[at]);
    }
  };
  await inSlices(size, 8 + (8 * capacity) / size, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (node < present.size) addPresent(node);
      for (const { adjacency, places, picks, weight } of pasts) {
        const { indptr, indices, values } = adjacency;
        if (picks[node] < 0) continue;
        for (let at = indptr[picks[node]], last = indptr[picks[node] + 1]; at < last; at++) {
          const other = places[indices[at]];
          if (other >= 0)
            builder.add(
              other,
              node < present.size && other < present.size ? weight * values[at] : values[at],
            );
        }
      }
      builder.endRow();
    }
  });
  return builder.finish();
}
