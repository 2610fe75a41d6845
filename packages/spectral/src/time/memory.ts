// Similarities that a model keeps from one step to the next.
import { type Adjacency, requireState } from "@shoal/data/internal";
import { type Kept, type Workspace, keptFrom } from "@shoal/engine/internal";
import type { Blendable } from "./reader.js";

/** B·diag(weights)·Bᵀ. The block's columns after the weights are padding. */
export interface KeptFactor {
  readonly kind: "factor";
  readonly block: Kept;
  readonly weights: Float64Array;
}

export type Remembered = KeptFactor | { readonly kind: "sparse"; readonly adjacency: Adjacency };

/** A past matrix in a blend. `picks` gives each object's row in it, or −1. */
export interface Term {
  readonly past: Remembered;
  readonly picks: Int32Array;
}

export async function remember(work: Workspace, similarity: Blendable): Promise<Remembered> {
  if (similarity.kind === "sparse") return { kind: "sparse", adjacency: similarity.adjacency };
  const { block, weights } = similarity.factor;
  const used = weights.findLastIndex((weight) => weight !== 0) + 1;
  return { kind: "factor", block: await work.keep(block), weights: weights.slice(0, used) };
}

export interface PackedBlock {
  readonly values: Float64Array;
  readonly width: number;
}

export type PackedMemory =
  Exclude<Remembered, KeptFactor> | (Omit<KeptFactor, "block"> & { readonly block: PackedBlock });

export async function packBlock(block: Kept): Promise<PackedBlock> {
  return { values: await block.values(), width: block.width };
}

export function unpackBlock({ values, width }: PackedBlock, size: number): Kept {
  const fits =
    values instanceof Float64Array &&
    width > 0 &&
    width % 4 === 0 &&
    values.length === size * width;
  requireState(fits && values.every(Number.isFinite), "vectors");
  return keptFrom(values, width);
}

export async function packMemory(memory: Remembered): Promise<PackedMemory> {
  return memory.kind === "sparse" ? memory : { ...memory, block: await packBlock(memory.block) };
}

export function unpackMemory(packed: PackedMemory, size: number): Remembered {
  if (packed.kind === "factor") {
    requireState(
      packed.weights.length <= packed.block.width && packed.weights.every(Number.isFinite),
      "weights",
    );
    return { ...packed, block: unpackBlock(packed.block, size) };
  }
  const { indptr, indices, values } = packed.adjacency;
  const ordered =
    indptr.length === size + 1 && indptr.every((start, row) => start >= (indptr[row - 1] ?? 0));
  const inRange =
    indices.every((column) => column >= 0 && column < size) && values.every(Number.isFinite);
  const lengths =
    packed.adjacency.size === size &&
    indptr[size] === indices.length &&
    values.length === indices.length;
  requireState(ordered && inRange && lengths, "similarities");
  return packed;
}
