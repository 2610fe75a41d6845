// The definitions, on all pairs.
import { Random } from "@shoal/generators";

export function squared(a, b) {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

export function neighboursIn(rows, radius) {
  const typed = rows.map((row) => Float64Array.from(row));
  return typed.map((a) => {
    const near = [];
    for (let row = 0; row < typed.length; row++)
      if (squared(a, typed[row]) <= radius * radius) near.push(row);
    return near;
  });
}

/** Grows one cluster after another, in row order. */
export function grown(neighbours, core) {
  const labels = new Int32Array(core.length).fill(-1);
  let k = 0;
  core.forEach((isCore, first) => {
    if (!isCore || labels[first] >= 0) return;
    labels[first] = k;
    for (const stack = [first]; stack.length > 0;) {
      for (const row of neighbours[stack.pop()]) {
        if (labels[row] >= 0) continue;
        labels[row] = k;
        if (core[row]) stack.push(row);
      }
    }
    k++;
  });
  return { labels, k };
}

export function plainDbscan(rows, radius, minPoints, neighbours = neighboursIn(rows, radius)) {
  const core = Uint8Array.from(neighbours, (list) => list.length >= minPoints);
  return { ...grown(neighbours, core), core, radius };
}

export function nearestOf(rows, picks, query) {
  return picks.reduce((best, row) =>
    squared(query, rows[row]) < squared(query, rows[best]) ? row : best,
  );
}

/** Five clumps of unequal spread, with every tenth row far out. */
export function clumps(size, columns, seed, change = (x) => x) {
  const random = new Random(seed);
  const draw = (spread) => Array.from({ length: columns }, () => spread * random.normal());
  const centres = Array.from({ length: 5 }, () => draw(6));
  return Array.from({ length: size }, (_, row) =>
    draw(row % 10 === 9 ? 5 : 0.5 + (row % 5) / 5).map((x, j) => change(x + centres[row % 5][j])),
  );
}

export const numbersOf = (text) => text.split(" ").map(Number);
