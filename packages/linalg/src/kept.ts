// Blocks and factors that outlast a call, and their saved form.
import { requireState } from "@shoal/data/internal";
import { type Kept, keptFrom } from "@shoal/engine/internal";

/** B·diag(weights)·Bᵀ. The block's columns after the weights are padding. */
export interface KeptFactor {
  readonly kind: "factor";
  readonly block: Kept;
  readonly weights: Float64Array;
}

export interface PackedBlock {
  readonly values: Float64Array;
  readonly width: number;
}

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
