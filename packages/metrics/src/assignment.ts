/**
 * Pairs rows with columns one to one at the least total cost, by shortest augmenting paths. Gives
 * each row's column, or −1 for the rows left over when there are fewer columns. `costs` is row-major.
 */
export function optimalAssignment(costs: Float64Array, rows: number, columns: number): Int32Array {
  if (rows <= columns) {
    const rowOf = matchAllRows((row, column) => costs[row * columns + column], rows, columns);
    const columnOf = new Int32Array(rows);
    rowOf.forEach((row, column) => row >= 0 && (columnOf[row] = column));
    return columnOf;
  }
  return matchAllRows((column, row) => costs[row * columns + column], columns, rows);
}

/** For rows ≤ columns. Gives each column's row, or −1. */
function matchAllRows(
  cost: (row: number, column: number) => number,
  rows: number,
  columns: number,
): Int32Array {
  // Invariant: cost − rowPrice − columnPrice is never negative, and is 0 for matched pairs.
  const rowPrice = new Float64Array(rows);
  const columnPrice = new Float64Array(columns);
  const rowOf = new Int32Array(columns).fill(-1);
  const distance = new Float64Array(columns);
  const cameFrom = new Int32Array(columns);
  const settled = new Uint8Array(columns);

  for (let root = 0; root < rows; root++) {
    distance.fill(Infinity);
    settled.fill(0);
    let column = -1;
    let reach = 0;
    do {
      const row = column < 0 ? root : rowOf[column];
      let nearest = -1;
      for (let j = 0; j < columns; j++) {
        if (settled[j]) continue;
        const through = reach + cost(row, j) - rowPrice[row] - columnPrice[j];
        if (through < distance[j]) [distance[j], cameFrom[j]] = [through, column];
        // Among equals a free column ends the search at once.
        const tieWon = distance[j] === distance[nearest] && rowOf[j] < 0 && rowOf[nearest] >= 0;
        if (nearest < 0 || distance[j] < distance[nearest] || tieWon) nearest = j;
      }
      column = nearest;
      reach = distance[column];
      settled[column] = 1;
    } while (rowOf[column] >= 0);

    rowPrice[root] += reach;
    for (let j = 0; j < columns; j++) {
      if (!settled[j] || rowOf[j] < 0) continue;
      rowPrice[rowOf[j]] += reach - distance[j];
      columnPrice[j] -= reach - distance[j];
    }
    for (; column >= 0; column = cameFrom[column]) {
      rowOf[column] = cameFrom[column] < 0 ? root : rowOf[cameFrom[column]];
    }
  }
  return rowOf;
}
