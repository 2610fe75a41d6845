// What a pass must do at the least: its additions, subtractions and products, and the bytes that it touches.
import { type KernelName, bestBuild } from "@shoal/core-wasm";
import type { LocalRows, Table } from "@shoal/engine/internal";
import type { Peaks } from "./peaks.js";

export type Demand = Partial<Peaks>;

export interface Pass {
  readonly over: LocalRows | number;
  readonly args: Readonly<Record<string, unknown>>;
}

interface Sizes {
  readonly rows: number;
  /** The values in the rows, and the bytes that those take. */
  readonly stored: number;
  readonly rowBytes: number;
  /** A number's value, or a table's or array's bytes. 0 for an argument that was left out. */
  readonly of: Readonly<Record<string, number>>;
  /** The contents of an array or a table of integers. */
  readonly read: (name: string) => Int32Array;
}

function sizesOf({ over, args }: Pass): Sizes {
  const sizeOf = (argument: unknown): number => {
    if (typeof argument === "number") return argument;
    if (ArrayBuffer.isView(argument)) return argument.byteLength;
    const { table = argument } = (argument ?? {}) as { table?: unknown };
    const { rows = 0, width = 0, type } = (table ?? {}) as Partial<Table>;
    return rows * width * (type?.BYTES_PER_ELEMENT ?? 0);
  };
  const of = new Proxy({}, { get: (_, name: string) => sizeOf(args[name]) });
  const read = (name: string): Int32Array =>
    (ArrayBuffer.isView(args[name])
      ? args[name]
      : (args[name] as { values: unknown }).values) as Int32Array;
  if (typeof over === "number") return { rows: over, stored: 0, rowBytes: 0, of, read };
  return { rows: over.rows, stored: over.stored, rowBytes: over.bytes.length, of, read };
}

/** Screening pairs of rows. One relaxed 8-bit instruction does the work of two 16-bit ones, so its peak is twice theirs. */
const screening = (pairs: number, columns: number): Demand => ({
  i16: (bestBuild() === "relaxed" ? 1 : 2) * pairs * columns,
});

function cellPairs({ read }: Sizes): number {
  const [queries, starts] = [read("queries"), read("starts")];
  return read("cells").reduce(
    (pairs, cell, slot) => pairs + (queries[slot] < 0 ? 0 : starts[cell + 1] - starts[cell]),
    0,
  );
}

function blockPairs({ of, read }: Sizes): number {
  const blocks = read("pairs");
  const rowsOf = (block: number): number =>
    Math.max(0, Math.min(of.blockRows, of.size - block * of.blockRows));
  let pairs = 0;
  for (let at = 0; at < blocks.length; at += 4)
    pairs += rowsOf(blocks[at]) * rowsOf(blocks[at + 1]);
  return pairs;
}

/** Kernels that do much arithmetic on each value, or skip part of their input. A pass that gives nothing is not counted. */
const MODELS: Partial<Record<KernelName, (sizes: Sizes) => Demand | undefined>> = {
  absorb: ({ stored, of }) => ({ f32: 3 * of.k * stored }),
  assign: ({ stored, of }) => (of.upper && of.drifts ? undefined : { f32: 3 * of.k * stored }),
  assignScreened: ({ stored, of }) => (of.drifts ? undefined : { i16: 2 * of.k * stored }),
  assignGridded: ({ stored, of }) => (of.drifts ? undefined : { i16: 2 * of.k * stored }),
  assignDocuments: ({ stored, of }) => ({ f32: 4 * of.width * stored }),
  assignWeighted: ({ stored, of }) => ({ f64: 4 * of.particles * (of.k + 1) * stored }),
  clusterMoments: ({ rows, of }) => ({
    f64: 2 * rows * (of.columns ** 2 + of.rank),
    bytes: of.block,
  }),
  combine: ({ rows, of }) => ({ f64: 2 * rows * of.aWidth * of.width, bytes: of.a + of.y }),
  gaussianColumns: ({ rows, stored, of }) => ({ f64: 3 * of.k * stored, f32: 17 * of.k * rows }),
  gram: ({ rows, of }) => ({
    f64: (of.symmetric ? 1 : 2) * rows * of.aWidth * of.bWidth,
    bytes: of.a,
  }),
  inverseDistances: ({ stored, of }) => ({ f64: 3 * of.k * stored }),
  measureLists: ({ rows, of }) => ({
    f64: 3 * rows * of.count * of.columns,
    bytes: rows * of.count * of.columns * (of.single ? 4 : 8),
  }),
  nearestRows: ({ stored, rowBytes, of }) => ({ f64: 3 * of.k * stored, bytes: rowBytes }),
  neighbourBatch: ({ stored, of }) => ({ f64: 3 * of.k * stored }),
  packTerms: ({ rowBytes, of }) => ({ bytes: rowBytes / 3 + of.weights + of.totals + of.packed }),
  scanBlockPairs: (sizes) => screening(blockPairs(sizes), sizes.of.columns),
  scanCells: (sizes) => screening(cellPairs(sizes), sizes.of.columns),
  scoreSwarm: ({ stored, rowBytes }) => ({ f32: 2 * 12 * stored, bytes: rowBytes }),
  sparseProduct: ({ stored, rowBytes, of }) => ({
    f64: 2 * of.width * stored,
    bytes: rowBytes + of.all + of.y,
  }),
  sparseTransposedProduct: ({ stored, rowBytes, of }) => ({
    f64: 2 * of.width * stored,
    bytes: rowBytes + of.x,
  }),
  startPotentials: ({ stored, rowBytes, of }) => ({
    f64: 3 * of.k * stored,
    bytes: (of.k ? rowBytes : 0) + of.potentials,
  }),
  sumLinks: ({ rowBytes, of }) => (of.counts ? undefined : { bytes: rowBytes + of.x + of.out }),
  tiledProduct: ({ rows, of }) => ({ f64: 2 * rows * of.size * of.width }),
  tryCandidates: ({ stored, rowBytes, of }) => ({ f64: 3 * of.k * stored, bytes: rowBytes }),
  tryScreened: ({ stored, of }) => ({ i16: 2 * of.k * stored }),
};

/** These read all their rows and tables once, and do little with each value. */
const STREAMING = new Set<KernelName>([
  ...([
    "addNoise",
    "copyColumns",
    "copyRows",
    "encodeCentroids",
    "encodeRows",
    "hashRows",
    "inspect",
    "labelledPotentials",
    "learn",
  ] as const),
  ...(["encodeScreen", "findOneSided", "joinLinks", "nominateClusters", "sumPieceLinks"] as const),
  ...(["mixRows", "normalize", "offerMoves", "pickRows", "positiveLinks", "renameLabels"] as const),
  ...([
    "rescale",
    "rowNorms",
    "squaredResiduals",
    "sumClusters",
    "sumLinksBetween",
    "weighLinks",
  ] as const),
]);

/** Nothing for a pass whose work depends on the data: searches, bounds, and small sequential problems. */
export function demandOf(kernel: KernelName, pass: Pass): Demand | undefined {
  const sizes = sizesOf(pass);
  if (!STREAMING.has(kernel)) return MODELS[kernel]?.(sizes);
  const spans = Object.keys(pass.args).filter((name) => typeof pass.args[name] === "object");
  const distinct = new Map(spans.map((name) => [pass.args[name], sizes.of[name]]));
  return { bytes: [...distinct.values()].reduce((total, bytes) => total + bytes, sizes.rowBytes) };
}
