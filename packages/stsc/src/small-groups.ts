// In a group with no more points than `scaleNeighbour`, a point's scale is its distance to another
// group, so that the affinity hides the gap between them. Such groups are found from the distances.
import { pace, sequence } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";

/** All pairs are measured, so sets with more points, or with more points² × columns, are left alone. */
const MOST_POINTS = 256;
const MOST_WORK = 2 ** 23;

/** Sets are read together, up to this many values. */
const BATCH_VALUES = 2 ** 20;

/**
 * About how often scattered points may pass for separate groups. Six points on a line can seldom prove
 * that much, so there the first division needs less.
 */
const CHANCE = 1e-3;
const CHANCE_ON_A_LINE = 1e-2;

type Distance = (a: number, b: number) => number;

/** The links of a minimum spanning tree by Prim's method, shortest first. */
function spanningTree(size: number, squared: Distance): { a: number; b: number; length: number }[] {
  const outside = sequence(size);
  const nearest = new Int32Array(size);
  const lengths = new Float64Array(size).fill(Infinity);
  const links = [];
  for (let left = size - 1, last = left; left > 0; left--) {
    let [best, length] = [0, Infinity];
    for (let i = 0; i < left; i++) {
      const point = outside[i];
      const distance = squared(point, last);
      if (distance < lengths[point]) {
        lengths[point] = distance;
        nearest[point] = last;
      }
      if (lengths[point] < length) {
        best = i;
        length = lengths[point];
      }
    }
    last = outside[best];
    outside[best] = outside[left - 1];
    links.push({ a: last, b: nearest[last], length });
  }
  return links.sort((x, y) => x.length - y.length);
}

/**
 * The groups of single linkage that are all narrower than the least gap between them, so that their
 * Dunn index D is over 1, and are the least likely to be so by chance. In a plane, each point after a
 * group's first falls that close with a probability of about 1 / D². Each group is then divided in turn.
 */
function separateGroups(
  size: number,
  columns: number,
  squared: Distance,
  scaleNeighbour: number,
  chance: number,
): number[][] | undefined {
  const links = spanningTree(size, squared);
  const groupOf = Array.from({ length: size }, (_, point) => [point]);
  let width = 0;
  let best: number[][] | undefined;
  let least = Math.log(chance);
  for (let joined = 1; joined < size - 1 && width < links[size - 2].length; joined++) {
    const [kept, added] = [groupOf[links[joined - 1].a], groupOf[links[joined - 1].b]];
    for (const a of kept) for (const b of added) width = Math.max(width, squared(a, b));
    for (const point of added) (groupOf[point] = kept).push(point);

    // Many tiny groups are rather repeated measurements of points, which form clusters in turn.
    if ((size - joined) ** 2 > 4 * size) continue;
    const dunn = Math.sqrt(links[joined].length / width);
    const logChance = -joined * Math.min(columns, 2) * Math.log(dunn);
    if (!(logChance < least)) continue;
    const groups = [...new Set(groupOf)];
    // Single points beside one group are its outliers.
    const plural = groups.filter(({ length }) => length > 1);
    if (plural.length > 1 && plural.some(({ length }) => length <= scaleNeighbour))
      [best, least] = [groups.map((group) => [...group]), logChance];
  }
  return best?.flatMap((group) => {
    const within: Distance = (a, b) => squared(group[a], group[b]);
    const finer = separateGroups(group.length, columns, within, scaleNeighbour, CHANCE);
    return finer?.map((part) => part.map((point) => group[point])) ?? [group];
  });
}

/** Each row's group within its own set of distinct rows, or nothing if no set has small separate groups. */
export async function separateSmallGroups(
  work: Workspace,
  rows: Rows,
  sets: readonly Int32Array[],
  scaleNeighbour: number,
): Promise<Int32Array | undefined> {
  const { columns } = rows;
  const small = sets.filter(
    ({ length }) => length >= 4 && length <= MOST_POINTS && length ** 2 * columns <= MOST_WORK,
  );
  const step = Math.ceil(BATCH_VALUES / (MOST_POINTS * columns));
  const chance = columns > 1 ? CHANCE : CHANCE_ON_A_LINE;
  let labels: Int32Array | undefined;
  for (let first = 0; first < small.length; first += step) {
    const batch = small.slice(first, first + step);
    const data = await work.take(
      rows,
      batch.flatMap((set) => Array.from(set)),
    );
    let offset = 0;
    const squared: Distance = (a, b) => {
      let total = 0;
      for (let j = 0, x = offset + a * columns, y = offset + b * columns; j < columns; j++) {
        const difference = data[x + j] - data[y + j];
        total += difference * difference;
      }
      return total;
    };
    for (const set of batch) {
      await pace(work.signal);
      separateGroups(set.length, columns, squared, scaleNeighbour, chance)?.forEach(
        (group, label) => {
          labels ??= new Int32Array(rows.rows);
          for (const point of group) labels[set[point]] = label;
        },
      );
      offset += set.length * columns;
    }
  }
  return labels;
}
