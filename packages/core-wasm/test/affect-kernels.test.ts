import { it } from "vitest";
import { atEveryCount, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { range } from "./machine.js";
import { dot, filled } from "./scalar.js";

it.each(range(1, 9))("clusterMoments equals scalar code with %i columns", (columns) =>
  atEveryCount(({ count, random }) => {
    const [rank, offset] = [count % 10, columns + (count % 3)];
    const block = random.rows(count, offset + rank);
    const [weights] = random.rows(1, rank);
    const labels = block.map(() => random.below(4) - 1);
    const expected = range(0, 2).map(() => filled(4 + columns + rank + columns ** 2));
    block.forEach((row, i) => {
      if (labels[i] < 0) return;
      const [x, z] = [row.slice(0, columns), row.slice(offset)];
      const past = dot(
        weights,
        z.map((value) => value ** 2),
      );
      const outer = x.flatMap((a) => x.map((b) => a * b));
      const terms = [1, dot(x, x), dot(x, x) ** 2, past, ...x, ...z, ...outer];
      terms.forEach((term, j) => (expected[labels[i]][j] += term));
    });
    const out = zeros(expected.flat().length);
    machine.call("clusterMoments", machine.counted(count), {
      block: f64(block),
      width: offset + rank,
      columns,
      offset,
      rank,
      weights: f64(weights),
      labels: i32(labels),
      out,
    });
    expectClose(out, expected);
  }),
);
