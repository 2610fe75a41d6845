// The state that the phases of the Leiden method share. What is read together lies in one cache line.
import { Span } from "../base/span";
import {
  LEIDEN_CURSOR_WORDS,
  LEIDEN_REPORT,
  LEIDEN_COMMUNITY_WIDTH,
  LEIDEN_NODE_WIDTH,
  LEIDEN_PIECE_WIDTH,
} from "./layout";

/** A difference under this share of its terms is rounding error. */
export const ROUNDING: f64 = 1e-11;

/** Where a phase stopped when its budget ran out. A phase is a sequence of stages, each of them one loop. */
@unmanaged
export class Cursor {
  stage: i32 = 0;
  at: i32 = 0;
  count: i32 = 0;
  /** The state of the random numbers. */
  draws: u32 = 0;
  /** In local moving: the length of the queue, and of the stack of empty communities. */
  waiting: i32 = 0;
  empty: i32 = 0;
  /** In aggregation: the entries of the present row so far. */
  pending: i32 = 0;
  /** Takes what `fetchRows` read, so that the compiler keeps the loads. */
  fetched: i32 = 0;

  /** Records that the stage's loop has reached `at`, and goes on to the next stage if that is its `end`. */
  @inline
  reach(at: i32, end: i32): void {
    this.stage += i32(at == end);
    this.at = at == end ? 0 : at;
  }

  /** Uniform in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
  @inline
  uniform(seed: u32): f64 {
    this.draws += 0x9e3779b9;
    let word = this.draws + seed;
    word = (word ^ (word >>> 16)) * 0x85ebca6b;
    word = (word ^ (word >>> 13)) * 0xc2b2ae35;
    return f64(word ^ (word >>> 16)) * (1.0 / 4294967296.0);
  }

  @inline
  finish(report: Span<f64>): void {
    report[LEIDEN_REPORT.done] = 1;
    report[LEIDEN_REPORT.count] = this.count;
    changetype<Span<i32>>(this).clear(LEIDEN_CURSOR_WORDS);
  }
}

@unmanaged
export class NodeState {
  /** A lower bound on the lead of its community over the next best. It is negative while the node is queued. */
  lead: f64 = 0;
  /** The weight of its links to the rest of its community. */
  inside: f64 = 0;
}

@unmanaged
export class Community {
  /** The weight of the links from the node being visited. It is 0 between visits. */
  linked: f64 = 0;
  mass: f64 = 0;
}

/** A part of a community, under the number of the node that it grew from. */
@unmanaged
export class Piece {
  /** As in a community. */
  linked: f64 = 0;
  mass: f64 = 0;
  /** The weight of its links to the rest of its community. */
  cut: f64 = 0;
  members: i32 = 0;
}

export function nodeAt(nodes: Span<f64>, node: i32): NodeState {
  return changetype<NodeState>(nodes.from(LEIDEN_NODE_WIDTH * node));
}

export function communityAt(communities: Span<f64>, label: i32): Community {
  return changetype<Community>(communities.from(LEIDEN_COMMUNITY_WIDTH * label));
}

export function pieceAt(pieces: Span<f64>, founder: i32): Piece {
  return changetype<Piece>(pieces.from(LEIDEN_PIECE_WIDTH * founder));
}

/** The value or 0, with no branch. */
export function onlyIf(condition: bool, value: f64): f64 {
  return reinterpret<f64>(reinterpret<i64>(value) & -i64(condition));
}

/** How many rows are fetched at a time. */
export const FETCHED_ROWS: i32 = 16;

/**
 * Brings the start of some nodes' rows into the cache. WebAssembly has no prefetch, but loads that do not
 * depend on each other wait for memory together.
 */
export function fetchRows(
  list: Span<i32>,
  count: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
): i32 {
  let bits = 0;
  for (let i = 0; i < count; i++) bits ^= indptr[list[i]];
  for (let i = 0; i < count; i++) {
    const first = indptr[list[i]];
    const last = min(indptr[list[i] + 1], first + 24) - 1;
    if (last < first) continue;
    bits ^= indices[first] ^ indices[last];
    bits ^= values.from(first).as<i32>()[0] ^ values.from(last).as<i32>()[0];
    bits ^= values.from(first + ((last - first) >> 1)).as<i32>()[0];
  }
  return bits;
}
