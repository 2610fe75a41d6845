// Similarities that a model keeps from one step to the next.
import { type Adjacency, requireState } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { requireSavedGraph } from "@shoal/graph/internal";
import { type KeptFactor, type PackedBlock, packBlock, unpackBlock } from "@shoal/linalg/internal";
import type { Blendable } from "./reader.js";

export type Remembered = KeptFactor | { readonly kind: "sparse"; readonly adjacency: Adjacency };

/** A past matrix in a blend. `picks` gives each object's row in it, or −1. */
export interface Term<Past extends Remembered = Remembered> {
  readonly past: Past;
  readonly picks: Int32Array;
}

/** The terms, typed as being of one kind. All of a model's steps are, unless its saved state is damaged. */
export function termsOfKind<Kind extends Remembered["kind"]>(
  kind: Kind,
  terms: readonly Term[],
): readonly Term<Extract<Remembered, { kind: Kind }>>[] {
  requireState(
    terms.every(({ past }) => past.kind === kind),
    "similarities",
  );
  return terms as Term<Extract<Remembered, { kind: Kind }>>[];
}

export async function remember(work: Workspace, similarity: Blendable): Promise<Remembered> {
  if (similarity.kind === "sparse") return { kind: "sparse", adjacency: similarity.adjacency };
  const { block, weights } = similarity.factor;
  const used = weights.findLastIndex((weight) => weight !== 0) + 1;
  return { kind: "factor", block: await work.keep(block), weights: weights.slice(0, used) };
}

export type PackedMemory =
  Exclude<Remembered, KeptFactor> | (Omit<KeptFactor, "block"> & { readonly block: PackedBlock });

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
  requireSavedGraph(packed.adjacency, size);
  return packed;
}
