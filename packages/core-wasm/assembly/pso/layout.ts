/** The particles that `scoreSwarm` scores side by side. Its loops are unrolled for this number. */
export const SWARM_LANES: i32 = 12;

/** Each PSOVW weight stays within [LEAST_WEIGHT, 1], so that no power of it underflows. */
export const LEAST_WEIGHT: f32 = 0.01;

/**
 * PSOVW's packed table of f32 has a cache line for each term and 8 slots: four slots' u·z, their u, and
 * the same for the next four. Within a tile of terms, the lines of the same slots lie together. So
 * documents can be scored 8 slots at a time, from a part of the table that stays in the cache.
 */
export const TILE_TERMS: i32 = 256;

/** A slot's u·z for a term is at `packedTerm(term, width) + packedSlot(slot)`, and its u this much later. */
export const PACKED_WEIGHT: i32 = 4;

export function packedTerm(term: i32, width: i32): i32 {
  return (term & -TILE_TERMS) * 2 * width + (term & (TILE_TERMS - 1)) * 16;
}

/** Where the line starts whose first slot is `slot`, a multiple of 8. */
export function packedLine(slot: i32): i32 {
  return 2 * TILE_TERMS * slot;
}

export function packedSlot(slot: i32): i32 {
  return packedLine(slot & ~7) + 2 * (slot & 4) + (slot & 3);
}
