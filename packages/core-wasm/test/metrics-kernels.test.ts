import { it } from "vitest";
import { atEveryCount, atEveryTail, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, squared } from "./machine.js";
import { sum } from "./scalar.js";

it.each(LAYOUTS)("silhouetteBatch gives the scalar mean distances, with %o", (layout) =>
  atEveryTail(layout, ({ rows, k, count, random, pack, scratchFor, chunk }) => {
    const labels = rows.map(() => random.below(3));
    const order = [...rows.keys()].sort((a, b) => labels[a] - labels[b]);
    const members = [0, 1, 2].map((c) => rows.filter((_, i) => labels[i] === c));
    const closes = order.map((i, at) =>
      labels[i] === labels[order[at + 1]] ? 0 : members[labels[i]].length,
    );
    const state = machine.dirty(Float64Array, 3 * count);
    const size = count > 100 ? 100 : k;
    for (let first = 0; first < count; first += size) {
      const batch = order.slice(first, first + size);
      machine.call("silhouetteBatch", chunk, {
        references: pack(batch.map((i) => rows[i])),
        k: batch.length,
        referenceLabels: i32(batch.map((i) => labels[i])),
        closes: i32(closes.slice(first, first + size)),
        isFirst: Number(first === 0),
        labels: i32(labels),
        state,
        scratch: scratchFor(batch.length),
      });
    }
    const expected = rows.map((row, i) => {
      const total = (own) => sum(own.map((other) => Math.sqrt(squared(row, other))));
      const own = members[labels[i]];
      const others = members.filter((cluster) => cluster !== own && cluster.length > 0);
      return [
        0,
        total(own) / (own.length - 1),
        Math.min(...others.map((other) => total(other) / other.length)),
      ];
    });
    expectClose(state, expected, 1e-10);
  }),
);

it("silhouetteSum adds the scores, with 0 for a singleton and for 0 / 0", () =>
  atEveryCount(({ count, random }) => {
    const means = random.rows(count, 2).map((pair) => pair.map(Math.abs));
    const state = [...means.map((pair) => [0, ...pair]), [0, NaN, 2], [0, 0, 0]];
    const total = zeros(1);
    machine.call("silhouetteSum", machine.counted(count + 2), { state: f64(state), total });
    expectClose(total, [sum(means.map(([a, b]) => (a === b ? 0 : (b - a) / Math.max(a, b))))]);
  }));
