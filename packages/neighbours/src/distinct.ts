import { inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";

export interface DistinctRows {
  /** The first row of each set of equal rows. */
  readonly firsts: Int32Array;
  /** For each row, the first that equals it. */
  readonly twins: Int32Array;
}

/** Enters rows in a hash table, and gives each its twin. Adds to the `count` firsts, and returns their new count. */
function matchRows(
  hashes: Int32Array,
  slots: Int32Array,
  twins: Int32Array,
  firsts: Int32Array,
  count: number,
  start: number,
  end: number,
): number {
  const mask = slots.length - 1;
  for (let row = start; row < end; row++) {
    const low = hashes[2 * row];
    const high = hashes[2 * row + 1];
    let slot = low & mask;
    while (
      slots[slot] >= 0 &&
      (hashes[2 * slots[slot]] !== low || hashes[2 * slots[slot] + 1] !== high)
    ) {
      slot = (slot + 1) & mask;
    }
    if (slots[slot] < 0) slots[slot] = firsts[count++] = row;
    twins[row] = slots[slot];
  }
  return count;
}

/** Rows count as equal if their 64-bit hashes are. */
export async function distinctRows(work: Workspace, rows: Rows): Promise<DistinctRows> {
  const table = work.table(Int32Array, rows.rows, 2);
  await work.run("hashRows", rows, 8 * rows.rowLength, { hashes: table });
  const hashes = await work.read(table);
  table.release();

  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * rows.rows))).fill(-1);
  const twins = new Int32Array(rows.rows);
  const firsts = new Int32Array(rows.rows);
  let count = 0;
  await inSlices(rows.rows, 16, work.signal, (start, end) => {
    count = matchRows(hashes, slots, twins, firsts, count, start, end);
  });
  return { firsts: firsts.subarray(0, count), twins };
}
