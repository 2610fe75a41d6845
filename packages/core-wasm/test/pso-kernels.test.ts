import { describe, expect, it } from "vitest";
import {
  PACKED_WEIGHT,
  SWARM_LANES,
  TILE_TERMS,
  packedSlot,
  packedTerm,
  tileScratchBytes,
} from "../src/index.js";
import { atEveryCount, atEveryTail, expectClose, f32, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, range, squared } from "./machine.js";
import { dot, filled, indexOfLeast, padded, scramble, sum, transposed } from "./scalar.js";

const { fround } = Math;
const toNearest = (row, centres) =>
  Math.sqrt(Math.min(...centres.map((centre) => squared(row, centre))));
const fitnessOf = (rows, centres) => sum(rows.map((row) => toNearest(row, centres)));
const swarmRound = (centres, particles, size, random) =>
  filled(particles).map(() =>
    centres.map((centre) => centre.map((x) => x + size * (random.next() - 0.5))),
  );
const widthOf = (slots) => 8 * Math.ceil(slots / 8);
const packedLength = (terms, width) => 2 * width * TILE_TERMS * Math.ceil(terms / TILE_TERMS);

describe.each(LAYOUTS)("kernels on rows with %o", (layout) => {
  it("scoreSwarmPlainly and inverseDistances equal scalar code", () =>
    atEveryTail(layout, ({ rows, centres, k, count, random, pack, scratch, scratchFor, chunk }) => {
      const particles = 1 + (count % 3);
      const [swarm, sums] = [swarmRound(centres, particles, 2, random), zeros(particles)];
      machine.call("scoreSwarmPlainly", chunk, {
        swarm: pack(swarm.flat()),
        particles,
        k,
        sums,
        scratch: scratchFor(particles * k),
      });
      expectClose(
        sums,
        swarm.map((own) => fitnessOf(rows, own)),
        1e-10,
      );

      const weights = machine.dirty(Float64Array, count);
      machine.call("inverseDistances", chunk, {
        centroids: pack(centres),
        k,
        floor: 2,
        weights,
        scratch,
      });
      expectClose(
        weights,
        rows.map((row) => 1 / Math.max(2, toNearest(row, centres))),
      );

      const args = { centroids: pack(centres), k, floor: 2, squared: 1, weights, scratch };
      machine.call("inverseDistances", chunk, args);
      expectClose(
        weights,
        rows.map((row) => Math.min(1, 4 / toNearest(row, centres) ** 2)),
      );

      if (k < 2) return;
      const costs = zeros(k);
      machine.call("removalCosts", chunk, { centroids: pack(centres), k, costs, scratch });
      const rise = (c) =>
        rows.reduce(
          (sum, row) => sum + toNearest(row, centres.toSpliced(c, 1)) - toNearest(row, centres),
          0,
        );
      expectClose(
        costs,
        centres.map((_, c) => rise(c)),
        1e-10,
      );
    }));

  it("assignDocuments labels rows by the scalar extended Jaccard coefficient", () => {
    const test = ({ rows, columns, k, count, random }) => {
      const particles = 1 + (count % 3);
      const width = widthOf(particles * k);
      const draw = () =>
        filled(particles * k).map(() => filled(columns).map(() => 0.1 + random.next()));
      const [u, z, documents] = [draw(), draw(), rows.map((row) => row.map(Math.abs))];
      const chunk = machine.chunk(documents, layout);
      const packed = machine.put(new Float32Array(packedLength(columns, width)));
      u.forEach((own, slot) =>
        own.forEach((weight, term) => {
          const at = packedTerm(term, width) + packedSlot(slot);
          [packed[at], packed[at + PACKED_WEIGHT]] = [weight * z[slot][term], weight];
        }),
      );
      const weighted = (slot, a, b) =>
        dot(
          u[slot],
          a.map((x, j) => x * b[j]),
        );
      const norms = z.map((own, slot) => weighted(slot, own, own));
      const old = filled(count * particles).map(() => random.below(k));
      const [labels, scores, sizes] = [i32(old), zeros(particles), zeros(width)];
      const [earlier, moved] = [old.length, count].map((length) =>
        machine.dirty(Int32Array, length),
      );
      const capacity = columns * (1 + (count % 4));
      machine.call("assignDocuments", chunk, {
        particles,
        k,
        width,
        packed,
        norms: f32(padded(norms, width)),
        labels,
        earlier,
        moved,
        scores,
        sizes,
        capacity,
        entries: machine.dirty(Int32Array, 2 * capacity),
        scratch: machine.dirty(Float32Array, count * width),
      });

      const [expectedScores, expectedSizes, chosen, best] = [
        filled(particles),
        filled(width),
        [],
        [],
      ];
      documents.forEach((x, i) => {
        for (let p = 0; p < particles; p++) {
          const coefficients = range(p * k, (p + 1) * k - 1).map((slot) => {
            const shared = weighted(slot, x, z[slot]);
            return shared / (weighted(slot, x, x) + norms[slot] - shared);
          });
          chosen.push(coefficients[labels[i * particles + p]]);
          best.push(Math.max(...coefficients));
          expectedScores[p] += best.at(-1);
          expectedSizes[p * k + labels[i * particles + p]] += 1;
        }
      });
      expectClose(chosen, best, 1e-6);
      expectClose(scores, expectedScores, 1e-5);
      expect([...sizes]).toEqual(expectedSizes);
      expect([...earlier]).toEqual(old);
      const changed = (i) =>
        range(i * particles, (i + 1) * particles - 1).some((at) => old[at] !== labels[at]);
      expect([...moved]).toEqual(rows.map((_, i) => Number(changed(i))));
    };
    atEveryTail(layout, test);
    atEveryCount(({ count, random }) => {
      const columns = TILE_TERMS - 2 + count;
      if (count < 6) test({ rows: random.rows(count, columns), columns, k: 5, count, random });
    });
  });

  if (layout.sparse) {
    it.each(range(2, 15))("packTerms keeps the slots' totals, and packs them with β = %i", (beta) =>
      atEveryCount(({ count, random }) => {
        const [particles, k] = [1 + (count % 3), 1 + ((count + beta) % 7)];
        const [width, terms] = [
          widthOf(particles * k),
          count === 7 ? TILE_TERMS + beta : 1 + (count % 5),
        ];
        const documents = random.rows(count, terms).map((row) => row.map(Math.abs));
        const chunk = machine.chunk(transposed(documents), layout);
        const weights = filled(terms).map(() =>
          filled(width).map(() => fround(0.7 + 0.3 * random.next())),
        );
        const shares = filled(width).map(() => fround(random.next()));
        const totals = f32(filled(terms * width));
        const packed = machine.dirty(Float32Array, packedLength(terms, width));
        let labels = documents.map(() => filled(particles, -1));
        for (const chance of [1, 0.3]) {
          const earlier = labels;
          labels = earlier.map((own) =>
            own.map((label) => (random.next() < chance ? random.below(k) : label)),
          );
          const moved = labels.map((own, i) => Number(own.join() !== earlier[i].join()));
          const norms = zeros(width);
          machine.call("packTerms", chunk, {
            particles,
            k,
            width,
            beta,
            labels: i32(labels),
            earlier: i32(earlier),
            moved: i32(moved),
            shares: f32(shares),
            weights: f32(weights),
            totals,
            packed,
            norms,
            scratch: machine.dirty(Float32Array, width),
          });
          const [actual, expected, expectedNorms] = [[], [], filled(width)];
          for (let slot = 0; slot < width; slot++) {
            const members = documents.filter(
              (_, i) => labels[i][Math.floor(slot / k)] === slot % k,
            );
            for (let term = 0; term < terms; term++) {
              const total = sum(members.map((row) => row[term]));
              const [u, z] = [weights[term][slot] ** beta, total * shares[slot]];
              const at = packedTerm(term, width) + packedSlot(slot);
              actual.push(totals[term * width + slot], packed[at], packed[at + PACKED_WEIGHT]);
              expected.push(total, u * z, u);
              expectedNorms[slot] += u * z * z;
            }
          }
          expectClose(actual, expected, 1e-5);
          expectClose(norms, expectedNorms, 1e-5);
        }
      }),
    );
    return;
  }

  it("scoreSwarm gives the scalar fitness, as the swarm spreads and gathers", () =>
    atEveryTail(layout, ({ rows, centres, columns, k, count, random, chunk }) => {
      const state = {
        anchors: f64(centres),
        k,
        nearest: i32(filled(count)),
        leads: f32(filled(count)),
        scratch: machine.dirty(
          Uint8Array,
          tileScratchBytes(k, { columns, sparse: false }) + 8 * SWARM_LANES,
        ),
      };
      for (const size of [0.3, 0.05, 4]) {
        const swarm = swarmRound(centres, SWARM_LANES, size, random);
        const byCluster = centres.map((_, c) => swarm.map((own) => own[c]));
        const shiftNorms = byCluster.map((own, c) =>
          own.map((centre) => squared(centre, centres[c])),
        );
        const shifts = byCluster.map((own, c) =>
          transposed(
            own.map((centre) =>
              padded(
                centre.map((x, j) => -2 * (x - centres[c][j])),
                columns + (columns % 2),
              ),
            ),
          ),
        );
        const sums = zeros(SWARM_LANES);
        machine.call("scoreSwarm", chunk, {
          ...state,
          drifts: f64(shiftNorms.map((own) => Math.sqrt(Math.max(...own)))),
          swarm: f64(byCluster.map(transposed)),
          shifts: f32(shifts),
          shiftNorms: f64(shiftNorms),
          sums,
        });
        expectClose(
          sums,
          swarm.map((own) => fitnessOf(rows, own)),
          1e-6,
        );
      }
    }));

  it("assignWeighted gives the scalar labels and moments", () =>
    atEveryTail(layout, ({ rows, centres, columns, k, count, random, chunk }) => {
      const [particles, width] = [1 + (count % 3), columns + (columns % 2)];
      const z = swarmRound(centres, particles, 2, random).flat();
      const u = z.map((own) => own.map(random.next));
      const labels = machine.dirty(Int32Array, count * particles);
      const [sizes, offsets, squares] = [1, width, width].map((length) => zeros(z.length * length));
      const [centroids, weights] = [z, u].map((all) => f64(all.map((own) => padded(own, width))));
      machine.call("assignWeighted", chunk, {
        particles,
        k,
        centroids,
        weights,
        labels,
        sizes,
        offsets,
        squares,
        scratch: machine.dirty(Float64Array, width),
      });
      const gaps = z.map(() => []);
      const expected = rows.flatMap((row) =>
        range(0, particles - 1).map((p) => {
          const own = z.slice(p * k, (p + 1) * k).map((centre) => row.map((x, j) => x - centre[j]));
          const label = indexOfLeast(
            own.map((gap, c) =>
              dot(
                u[p * k + c],
                gap.map((x) => x * x),
              ),
            ),
          );
          gaps[p * k + label].push(padded(own[label], width));
          return label;
        }),
      );
      const moments = (power) =>
        gaps.map((own) => range(0, width - 1).map((j) => sum(own.map((gap) => gap[j] ** power))));
      expect([...labels]).toEqual(expected);
      expect([...sizes]).toEqual(gaps.map((own) => own.length));
      expectClose(offsets, moments(1));
      expectClose(squares, moments(2));
    }));
});

function lowbias32(word) {
  word = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  word = Math.imul(word ^ (word >>> 15), 0x846ca68b);
  return word ^ (word >>> 16);
}

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

it.each([1, 2, 3, 10])("learn moves %i particles as scalar code does", (particles) =>
  atEveryCount(({ count: k, random }) => {
    const [width, count, start, seed, inertia, pull] = [
      widthOf(particles * k),
      1 + (k % 3),
      16,
      k,
      0.7,
      1.49,
    ];
    const draw = (least, most) =>
      filled(count).map(() =>
        filled(width).map(() => fround(least + (most - least) * random.next())),
      );
    const [weights, speeds, bests] = [draw(0.01, 1), draw(-0.25, 0.25), draw(0.01, 1)];
    const owners = range(0, width - 1).map((slot) => Math.floor(slot / k));
    const improved = owners.map((p) => -(p % 2));
    const chances = owners.map((p) => (p < particles && particles > 1 ? random.below(65536) : 0));
    const costs = filled(particles).map(random.next);
    const tables = { weights: f32(weights), speeds: f32(speeds), bests: f32(bests) };
    machine.call("learn", machine.counted(count, start), {
      ...tables,
      particles,
      k,
      width,
      improved: i32(improved),
      owners: i32(owners),
      chances: i32(chances),
      costs: f64(costs),
      inertia,
      pull,
      seed,
      scratch: machine.dirty(Int32Array, 2 * width),
    });

    weights.forEach((weight, row) => {
      const key = Number(
        BigInt.asIntN(32, scramble((BigInt(seed) << 32n) + BigInt(start + row + 1))),
      );
      const best = (bests[row] = bests[row].map((old, slot) =>
        improved[slot] ? weight[slot] : old,
      ));
      owners.forEach((p, slot) => {
        const bits = lowbias32((key + slot) | 0);
        const [a, b] = [0x9e3779b1, 0x85ebca6b]
          .map((factor) => ((Math.imul(bits, factor) >>> 16) * (particles - 1)) >>> 16)
          .map((other) => (other >= p ? other + 1 : other));
        const exemplar = (bits & 0xffff) >= chances[slot] ? p : costs[a] <= costs[b] ? a : b;
        const towards =
          ((pull * (bits >>> 16)) / 65536) * (best[exemplar * k + (slot % k)] - weight[slot]);
        speeds[row][slot] = clamp(inertia * speeds[row][slot] + towards, -0.25, 0.25);
        weight[slot] = clamp(weight[slot] + speeds[row][slot], 0.01, 1);
      });
    });
    expectClose(tables.bests, bests, 0);
    expectClose(tables.speeds, speeds, 1e-6);
    expectClose(tables.weights, weights, 1e-6);
  }),
);
