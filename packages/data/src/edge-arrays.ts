// A graph as arrays of node numbers, which needs no array for each edge.
import { EdgeBuffer } from "./adjacency.js";
import { ShoalError, invalidInput, isList, show } from "./error.js";
import { IdIndex } from "./ids.js";
import { inSlices } from "./pace.js";
import type { EdgeArrays } from "./types.js";

/** The ids are a JavaScript array, and each method keeps tens of bytes a node in an engine's 4 GiB. */
const MOST_NODES = 2 ** 26;

/**
 * Without `nodes`, at most this many numbers beyond those that the edges could use are taken for isolated
 * nodes. More than that means that the numbers are keys of some kind, and gigabytes would go to the gaps.
 */
const MOST_GAPS = 2 ** 22;

const FOR_KEYS = "For ids that do not count from 0, pass { edges }";

function requireList(list: unknown, name: string, length?: number): void {
  if (!isList(list))
    throw invalidInput(`${name} must be a typed array or an array, got ${show(list)}`, list);
  if (length === undefined || list.length === length) return;
  throw invalidInput(`there are ${length} sources but ${list.length} ${name}`, list.length);
}

function countOf(nodes: unknown): number | undefined {
  if (nodes === undefined) return undefined;
  const count = isList(nodes) ? nodes.length : nodes;
  if (typeof count !== "number" || !Number.isInteger(count) || count < 0) {
    const message = `nodes must be the number of nodes or an array of their ids, got ${show(nodes)}`;
    throw invalidInput(message, nodes);
  }
  if (count <= MOST_NODES) return count;
  const message = `a graph can have at most ${MOST_NODES} nodes, got ${count}`;
  throw new ShoalError("LIMIT_EXCEEDED", message, { value: count });
}

const isNode = (value: unknown, bound: number): boolean =>
  typeof value === "number" && value >>> 0 === value && value < bound;

function badNode(name: string, row: number, value: unknown, count?: number): ShoalError {
  let fault = "but a node is a whole number from 0";
  if (Number.isInteger(value) && Number(value) >= 0) {
    fault =
      count === undefined
        ? "far more than these edges need. If so many nodes are meant, give their number as nodes"
        : `but the ${count} nodes are numbered from 0`;
  }
  const advice = typeof value === "bigint" ? "Convert it with Number()" : FOR_KEYS;
  return invalidInput(`${name}[${row}] is ${show(value)}, ${fault}. ${advice}`, value, { row });
}

/** Returns the largest node number among these edges. `count` is the number of nodes, if it was given. */
function addEdges(
  buffer: EdgeBuffer,
  sources: ArrayLike<number>,
  targets: ArrayLike<number>,
  weights: ArrayLike<number> | undefined,
  bound: number,
  count: number | undefined,
  start: number,
  end: number,
): number {
  let largest = -1;
  for (let row = start; row < end; row++) {
    const source = sources[row];
    const target = targets[row];
    const weight = weights ? weights[row] : 1;
    if (!isNode(source, bound)) throw badNode("sources", row, source, count);
    if (!isNode(target, bound)) throw badNode("targets", row, target, count);
    if (!Number.isFinite(weight) || weight < 0) {
      const message = `edge ${row} (${source} to ${target}) has weight ${show(weight)}, but weights must be finite and not negative`;
      throw invalidInput(message, weight, { row });
    }
    largest = Math.max(largest, source, target);
    buffer.add(source, target, weight);
  }
  return largest;
}

/** Checks and copies the edges. Node i has position i, and the id i unless `nodes` names it. */
export async function readEdgeArrays(
  { sources, targets, weights, nodes }: EdgeArrays,
  signal: AbortSignal | undefined,
): Promise<{ buffer: EdgeBuffer; index: IdIndex }> {
  requireList(sources, "sources");
  const { length } = sources;
  requireList(targets, "targets", length);
  if (weights !== undefined) requireList(weights, "weights", length);
  const count = countOf(nodes);
  const bound = count ?? Math.min(MOST_NODES, 2 * length + MOST_GAPS);

  const buffer = new EdgeBuffer(length);
  let used = 0;
  await inSlices(length, 4, signal, (start, end) => {
    used = Math.max(
      used,
      1 + addEdges(buffer, sources, targets, weights, bound, count, start, end),
    );
  });

  const size = count ?? used;
  if (isList(nodes)) return { buffer, index: await IdIndex.of(nodes, size, signal) };
  const index = new IdIndex(size);
  await inSlices(size, 8, signal, (start, end) => {
    for (let node = start; node < end; node++) index.add(node);
  });
  return { buffer, index };
}
