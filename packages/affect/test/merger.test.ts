import { Random } from "@shoal/generators";
import { expect, it } from "vitest";
import { Merger } from "../src/merger.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const squared = (a, b) => sum(a.map((x, j) => (x - b[j]) ** 2));
const inertia = (group) =>
  sum(group.flatMap((a) => group.map((b) => squared(a, b)))) / group.length;

function silhouette(groups) {
  const distance = (point, others) =>
    Math.sqrt(sum(others.map((other) => squared(point, other))) / others.length);
  const scores = groups.flatMap((home) =>
    home.map((point) => {
      if (home.length === 1) return 0;
      const inside = distance(
        point,
        home.filter((other) => other !== point),
      );
      const outside = Math.min(...groups.filter((g) => g !== home).map((g) => distance(point, g)));
      return (outside - inside) / Math.max(inside, outside);
    }),
  );
  return sum(scores) / scores.length;
}

it.each([1, 2, 3])(
  "rates each level as a plain version over all pairs does (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const labels = new Int32Array(30).map((_, row) => (row < 8 ? row : random.below(7)));
    const points = Array.from(labels, (label) =>
      Float64Array.of(random.normal(label), random.normal()),
    );
    let groups = Array.from({ length: 8 }, (_, c) => points.filter((_, row) => labels[row] === c));
    const merger = await Merger.of(points, { labels, k: 8 }, undefined);
    while (groups.length > 1) {
      expect(await merger.silhouette()).toBeCloseTo(silhouette(groups), 10);
      await merger.mergeClosest();
      const cost = ([a, b]) => inertia([...a, ...b]) - inertia(a) - inertia(b);
      const [pair] = groups
        .flatMap((a, i) => groups.slice(0, i).map((b) => [a, b]))
        .sort((x, y) => cost(x) - cost(y));
      groups = [...groups.filter((group) => !pair.includes(group)), pair.flat()];
    }
  },
);
