import { describe, expect, it } from "vitest";
import { summaryScratchBytes } from "../src/index.js";
import { atEveryCount, atEveryTail, expectClose, f64, machine, zeros } from "./cases.js";
import { LAYOUTS, range, squared } from "./machine.js";
import {
  dot,
  filled,
  indexOfGreatest,
  indexOfLeast,
  nearest,
  padded,
  scramble,
  sum,
  totalsOf,
} from "./scalar.js";

/** The weight, spread and mean of a union of parts, by two passes. */
function unionOf(parts) {
  const weights = parts.map(({ weight }) => weight);
  const weight = sum(weights);
  const mean = parts[0].mean.map(
    (_, j) =>
      dot(
        weights,
        parts.map((part) => part.mean[j]),
      ) / weight,
  );
  const spread = sum(parts.map((part) => part.spread + part.weight * squared(part.mean, mean)));
  return { weight, spread, mean };
}

/** Up to q seeds by D² sampling, with the kernels' random numbers, and the union round each. */
function summaryOf(parts, q, seed, start) {
  const key = scramble((BigInt(seed) << 32n) + BigInt(start + 1));
  const seeds = [];
  let potentials = parts.map(({ weight }) => weight);
  while (seeds.length < q && sum(potentials) > 0) {
    let target = (Number(scramble(key + BigInt(seeds.length)) >> 11n) / 2 ** 53) * sum(potentials);
    seeds.push(parts[potentials.findIndex((potential) => (target -= potential) < 0)].mean);
    potentials = parts.map(
      ({ weight, mean }) => weight * Math.min(...seeds.map((own) => squared(mean, own))),
    );
  }
  const labels = nearest(
    parts.map(({ mean }) => mean),
    seeds,
  );
  const records = seeds
    .map((_, c) => unionOf(parts.filter((_, i) => labels[i] === c)))
    .flatMap(({ weight, spread, mean }) => [weight, spread, ...mean]);
  return padded(records, q * (seeds[0].length + 2));
}

const summaryRoom = (count, q, columns) => ({
  drawn: 0,
  drawTo: q,
  out: zeros(q * (columns + 2)),
  scratch: machine.dirty(Uint8Array, summaryScratchBytes(count, q, columns)),
});

describe.each(LAYOUTS.filter(({ sparse }) => !sparse))("kernels on rows with %o", (layout) => {
  it("absorb totals the rows within reach of their nearest centre, and counts the others", () =>
    atEveryTail(layout, ({ rows, centres, columns, k, count, random, scratch, chunk }) => {
      const reach = centres.map(() => 15 * columns * random.next());
      const [labels, scores] = [
        machine.dirty(Int32Array, count),
        machine.dirty(Float64Array, count),
      ];
      const [totals, outliers] = [zeros(k * (columns + 3)), zeros(1)];
      machine.call("absorb", chunk, {
        centres: f64(centres),
        k,
        reach: f64(reach),
        labels,
        scores,
        totals,
        outliers,
        scratch,
      });
      const closest = nearest(rows, centres);
      const ratios = closest.map((c, i) => squared(rows[i], centres[c]) / reach[c]);
      const expected = closest.map((c, i) => (ratios[i] <= 1 ? c : -1));
      expect([...labels]).toEqual(expected);
      expect(outliers[0]).toBe(expected.filter((label) => label < 0).length);
      expectClose(scores, ratios);
      expectClose(totals, totalsOf(rows, centres, expected, filled(count, 1)), 1e-11);
    }));

  it("summariseRows equals scalar D² sampling", () =>
    atEveryTail(layout, ({ rows, columns, k: q, count }) => {
      const room = summaryRoom(count, q, columns);
      machine.call("summariseRows", machine.chunk(rows, layout, 32), { q, seed: count, ...room });
      const parts = rows.map((mean) => ({ weight: 1, spread: 0, mean }));
      expectClose(room.out, summaryOf(parts, q, count, 32), 1e-11);
    }));

  it("summariseRows gives the same bits when it draws its seeds over several passes", () =>
    atEveryTail(layout, ({ rows, columns, k: q, count }) => {
      const chunk = machine.chunk(rows, layout, 32);
      const [once, parts] = [summaryRoom(count, q, columns), summaryRoom(count, q, columns)];
      machine.call("summariseRows", chunk, { q, seed: count, ...once });
      const scratch = machine.dirty(Float64Array, count * (columns + 4));
      for (let drawn = 0; drawn < q; drawn += 2) {
        const pass = { drawn, drawTo: Math.min(q, drawn + 2), scratch };
        machine.call("summariseRows", chunk, { q, seed: count, ...parts, ...pass });
      }
      expect([...parts.out]).toEqual([...once.out]);
    }));
});

it("summariseRecords equals scalar D² sampling on weighted records", () =>
  atEveryTail(LAYOUTS[0], ({ rows, columns, k: q, count, random }) => {
    const parts = rows.map((mean) => ({
      weight: 1 + random.below(9),
      spread: random.next(),
      mean,
    }));
    const records = f64(parts.map(({ weight, spread, mean }) => [weight, spread, ...mean]));
    const start = count >> 2;
    const room = summaryRoom(count - start, q, columns);
    machine.call("summariseRecords", machine.counted(count - start, start), {
      records,
      columns,
      q,
      seed: 3,
      ...room,
    });
    expectClose(room.out, summaryOf(parts.slice(start), q, 3, start), 1e-11);
  }));

function merged(a, b) {
  const time = unionOf(
    [a, b].map(({ weight, timeSpread, timeMean }) => ({
      weight,
      spread: timeSpread,
      mean: [timeMean],
    })),
  );
  const { id } = b.weight > a.weight ? b : a;
  return {
    ...unionOf([a, b]),
    timeMean: time.mean[0],
    timeSpread: time.spread,
    id,
    age: Math.max(a.age, b.age),
  };
}

const gapsFrom = (clusters, own) =>
  clusters.map((other) => (other === own ? Infinity : squared(own.mean, other.mean)));
const gapOf = (clusters, own) => Math.min(...gapsFrom(clusters, own));

/** Takes in one arrival, measuring all pairs afresh. Says which of the four ways it took. */
function admitPlainly(clusters, fates, arrival, capacity, reachFactor) {
  const young = clusters.filter(({ age }) => age < 0);
  const host = reachFactor > 0 && young[indexOfLeast(gapsFrom(young, arrival))];
  if (host) {
    const reach =
      host.weight > 1 ? (reachFactor ** 2 * host.spread) / host.weight : gapOf(clusters, host);
    if (reach < Infinity && squared(host.mean, arrival.mean) <= reach) {
      clusters[clusters.indexOf(host)] = merged(host, arrival);
      return "joined";
    }
  }
  if (clusters.length < capacity) {
    clusters.push(arrival);
    return "added";
  }
  let [slot, heir] = [indexOfGreatest(clusters.map(({ age }) => age)), -1];
  if (clusters[slot].age <= 0) {
    const gaps = clusters.map((own) => gapOf(clusters, own));
    if (gaps[slot] > Math.min(...gaps)) slot = indexOfLeast(gaps);
    heir = indexOfLeast(gapsFrom(clusters, clusters[slot]));
    clusters[heir] = merged(clusters[heir], clusters[slot]);
  }
  fates.forEach((fate, old) => (fates[old] = fate === slot ? heir : fate));
  clusters[slot] = arrival;
  return heir < 0 ? "evicted" : "merged";
}

it("admit equals scalar code that measures every pair afresh", () => {
  const ways = new Set();
  for (const columns of range(1, 9)) {
    atEveryCount(({ count, random }) => {
      const [capacity, reachFactor] = [2 + ((count + columns) % 7), count % 3];
      let nextId = 0;
      const draw = (age) => ({
        weight: 1 + random.below(3),
        spread: random.next(),
        timeMean: random.next(),
        timeSpread: random.next(),
        id: nextId++,
        mean: filled(columns).map(random.next),
        age,
      });
      const recordOf = ({ weight, spread, timeMean, timeSpread, id, mean }, gap) => [
        weight,
        spread,
        timeMean,
        timeSpread,
        id,
        gap,
        ...mean,
      ];
      const clusters = filled(random.below(capacity + 1)).map(() =>
        draw(Math.max(0, random.next() - 0.7)),
      );
      const fates = range(0, capacity - 1).map((slot) => (slot < clusters.length ? slot : -1));
      const stateOf = (gap, nearestTo) => [
        padded(
          clusters.flatMap((own) => recordOf(own, gap(own))),
          capacity * (columns + 6),
        ),
        padded(
          clusters.map(({ age }) => age),
          capacity,
        ),
        fates,
        range(0, capacity - 1).map((slot) => (clusters[slot] ? nearestTo(clusters[slot]) : -1)),
      ];
      const arrivals = filled(count).map(() => draw(-1));
      // The distances are measured in two calls, and the arrivals come in two.
      const [half, middle] = [clusters.length >> 1, count >> 1];
      let out = f64(
        stateOf(
          () => 0,
          () => -1,
        ),
      );
      for (const [measured, measureTo, lot] of [
        [0, half, []],
        [half, capacity, arrivals.slice(0, middle)],
        [capacity, capacity, arrivals.slice(middle)],
      ]) {
        const state = out;
        out = zeros(state.length);
        machine.call("admit", machine.counted(1), {
          state,
          capacity,
          columns,
          measured,
          measureTo,
          arrivals: f64(lot.map((own) => recordOf(own, 0))),
          arrivalCount: lot.length,
          reachFactor,
          out,
          scratch: machine.dirty(Int32Array, capacity + 4),
        });
      }
      for (const arrival of arrivals)
        ways.add(admitPlainly(clusters, fates, arrival, capacity, reachFactor));
      expectClose(
        out,
        stateOf(
          (own) => gapOf(clusters, own),
          (own) => (clusters.length > 1 ? indexOfLeast(gapsFrom(clusters, own)) : -1),
        ),
      );
    });
  }
  expect([...ways].sort()).toEqual(["added", "evicted", "joined", "merged"]);
});
