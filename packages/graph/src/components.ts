import { type Adjacency, inRowSlices } from "@shoal/data/internal";

export interface Components {
  /** Each node's component, numbered in order of their first nodes. */
  readonly of: Int32Array;
  readonly sizes: number[];
}

export async function connectedComponents(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Components> {
  const { size, indptr, indices } = graph;
  const of = new Int32Array(size).fill(-1);
  const sizes: number[] = [];
  const queue = new Int32Array(size);
  let [tail, unseen] = [0, 0];
  await inRowSlices(graph, signal, (start, end) => {
    for (let head = start; head < end; head++) {
      if (head === tail) {
        while (of[unseen] >= 0) unseen++;
        of[(queue[tail++] = unseen)] = sizes.push(0) - 1;
      }
      const node = queue[head];
      sizes[of[node]]++;
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (of[indices[at]] < 0) of[(queue[tail++] = indices[at])] = of[node];
      }
    }
  });
  return { of, sizes };
}
