// S known only by its products: for walks of several steps, and for the cosines of documents.
import { inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import type { NullModel, Offers } from "@shoal/graph/internal";
import { type Block, newBlock, padded } from "@shoal/linalg/internal";
import { type Dependence, labelsInUse } from "./dependence.js";
import { Vectors, inLockstep } from "./lockstep.js";

export type Multiply = (x: Block, y: Block) => Promise<unknown>;

export async function multiplyValues(
  work: Workspace,
  multiply: Multiply,
  values: Float64Array,
  width: number,
): Promise<Float64Array> {
  const x = await work.tableOf(values, width);
  const y = newBlock(work, x.rows, width);
  await multiply(x, y);
  const product = await work.read(y);
  x.release();
  y.release();
  return product;
}

/** The most vectors in one product, which bounds its memory. */
const MOST_COLUMNS = 16;

/** `roots` has the least node of each node's connected component, if the affinities are stored. */
export function implicitDependence(
  work: Workspace,
  nodes: NullModel,
  multiply: Multiply,
  roots: Int32Array | undefined,
): Dependence {
  const { size, masses, baseline } = nodes;
  const vectors = new Vectors(size);

  /**
   * Multiplies S by x within each of the `chosen` groups, a column for each. `visit` gets every node's
   * entry of every such product.
   */
  async function byGroup(
    x: Float64Array | undefined,
    groups: Int32Array,
    chosen: readonly number[],
    visit: (node: number, group: number, entry: number) => void,
  ): Promise<void> {
    for (let first = 0; first < chosen.length; first += MOST_COLUMNS) {
      const batch = chosen.slice(first, first + MOST_COLUMNS);
      const width = padded(batch.length);
      const columns = new Float64Array(size * width);
      await inSlices(size, width, work.signal, (start, end) => {
        for (let node = start; node < end; node++) {
          const column = batch.indexOf(groups[node]);
          if (column >= 0) columns[node * width + column] = x ? x[node] : 1;
        }
      });
      const products = await multiplyValues(work, multiply, columns, width);
      await inSlices(size, 4 * width, work.signal, (start, end) => {
        for (let node = start; node < end; node++)
          for (let j = 0; j < batch.length; j++) visit(node, batch[j], products[node * width + j]);
      });
    }
  }

  return {
    ...nodes,
    withBaseline: (other) =>
      implicitDependence(work, { ...nodes, baseline: other }, multiply, roots),

    eachGroup(groups, body) {
      const of = vectors.groupOfEach(groups);
      async function multiplyWithin(x: Float64Array, wanted: Uint8Array): Promise<Float64Array> {
        const product = new Float64Array(size);
        const chosen = [...wanted.keys()].filter((group) => wanted[group]);
        await byGroup(x, of, chosen, (node, group, entry) => {
          if (of[node] === group) product[node] = entry;
        });
        return product;
      }
      return inLockstep(nodes, { multiply: multiplyWithin, roots }, groups, body, {
        vectors,
        signal: work.signal,
      });
    },

    async blockSums(labels, k) {
      const sums = new Float64Array(k * k);
      await byGroup(undefined, labels, labelsInUse(labels, k), (node, label, links) => {
        sums[labels[node] * k + label] += links;
      });
      return sums;
    },

    /** The diagonal of S counts towards a node's own cluster, so the gain of a move is never overstated. */
    async offers(labels, totals): Promise<Offers> {
      const [targets, inside, outside] = [
        labels.slice(),
        new Float64Array(size),
        new Float64Array(size),
      ];
      const gains = new Float64Array(size).fill(-Infinity);
      await byGroup(undefined, labels, labelsInUse(labels, totals.length), (node, label, links) => {
        const isOwn = label === labels[node];
        if (isOwn) inside[node] = links;
        const gain = links - baseline * masses[node] * (totals[label] - (isOwn ? masses[node] : 0));
        if (gain <= gains[node] || (!isOwn && links <= 0)) return;
        [gains[node], targets[node], outside[node]] = [gain, label, links];
      });
      return { targets, inside, outside };
    },
  };
}
