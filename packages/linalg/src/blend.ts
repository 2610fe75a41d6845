import type { Workspace } from "@shoal/engine/internal";
import { type Block, type Piece, assemble, gram } from "./blocks.js";
import type { Factor } from "./factor.js";
import type { KeptFactor } from "./kept.js";
import { type Basis, orthonormalBasis } from "./span.js";

/** A past matrix in a blend. `picks` gives each object's row in it, or −1. */
export interface FactorTerm {
  readonly past: KeptFactor;
  readonly picks: Int32Array;
}

/**
 * W + Σ weight·M(P − W)M over the terms, for W = XXᵀ and P = Z·diag(s)·Zᵀ, where M masks the objects
 * that P has. It is again a factor, with the columns X, and for each term MZ and MX. They are set up
 * once and serve any weights.
 */
export class FactorBlend {
  private constructor(
    readonly block: Block,
    /** The block's Gram matrix. */
    readonly gram: Float64Array,
    private readonly basis: Basis,
    /** How many columns X has. */
    readonly columns: number,
    /** Where each term's MZ and MX start, and its s. If M masks nothing, MX is X itself. */
    readonly parts: readonly { past: number; masked: number; signs: Float64Array }[],
  ) {}

  static async of(
    work: Workspace,
    present: Block,
    columns: number,
    terms: readonly FactorTerm[],
  ): Promise<FactorBlend> {
    const pieces: Piece[] = [{ source: present, count: columns }];
    const add = (piece: Piece): number =>
      pieces.slice(0, pieces.push(piece) - 1).reduce((at, { count }) => at + count, 0);
    const recalled = new Map<unknown, Block>();
    const parts = [];
    for (const { past, picks } of terms) {
      const source = recalled.get(past) ?? (await work.recall(past.block));
      recalled.set(past, source);
      const start = add({ source, count: past.weights.length, picks });
      const mask = picks.includes(-1) && picks.map((old, row) => (old < 0 ? -1 : row));
      parts.push({
        past: start,
        masked: mask ? add({ source: present, count: columns, picks: mask }) : 0,
        signs: past.weights,
      });
    }
    const block = await assemble(work, present.rows, pieces);
    for (const source of recalled.values()) source.release();
    const products = await gram(work, block);
    return new FactorBlend(
      block,
      products,
      await orthonormalBasis(work, products, block.width),
      columns,
      parts,
    );
  }

  at(termWeights: readonly number[]): Factor {
    const weights = new Float64Array(this.block.width).fill(1, 0, this.columns);
    this.parts.forEach(({ past, masked, signs }, term) => {
      signs.forEach((sign, j) => (weights[past + j] = termWeights[term] * sign));
      for (let j = 0; j < this.columns; j++) weights[masked + j] -= termWeights[term];
    });
    return { block: this.block, weights, basis: this.basis };
  }
}
