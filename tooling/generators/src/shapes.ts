// Points that are hard to cluster, one generator for each kind of difficulty. The seed also varies the
// sizes, the number of clusters and their placing. The truth is −1 for points that belong to none.
import { Random } from "@shoal/data";
import { type Labelled, asFlat } from "./points.js";

type Draw = () => number[];

/** `count` draws with each label, in random order. */
function mixture(random: Random, parts: { count: number; label: number; draw: Draw }[]): Labelled {
  const all = parts.flatMap(({ count, label, draw }) =>
    Array.from({ length: Math.round(count) }, () => ({
      row: draw(),
      label,
      rank: random.uniform(),
    })),
  );
  all.sort((a, b) => a.rank - b.rank);
  return {
    points: asFlat(all.map(({ row }) => row)),
    truth: Int32Array.from(all, ({ label }) => label),
  };
}

const between = (random: Random, low: number, high: number): number =>
  low + (high - low) * random.uniform();

const around =
  (random: Random, centre: number[], deviation = 1): Draw =>
  () =>
    centre.map((x) => random.normal(x, deviation));

/** k centres, each `gap` from one of those before it and at least that far from all the others. */
function packedCentres(random: Random, k: number, columns: number, gap: number): number[][] {
  const centres = [new Array<number>(columns).fill(0)];
  while (centres.length < k) {
    const direction = centres[0].map(() => random.normal());
    const step = gap / Math.hypot(...direction);
    const next = centres[random.below(centres.length)].map((x, j) => x + step * direction[j]);
    const isClear = (centre: number[]): boolean =>
      Math.hypot(...centre.map((x, j) => x - next[j])) > 0.999 * gap;
    if (centres.every(isClear)) centres.push(next);
  }
  return centres;
}

function gaussians(
  random: Random,
  centres: number[][],
  count: () => number,
  deviation = (): number => 1,
): Parameters<typeof mixture>[1] {
  return centres.map((centre, label) => ({
    label,
    count: count(),
    draw: around(random, centre, deviation()),
  }));
}

/** Blobs whose centres are 4 to 5 deviations apart. */
export function touchingBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(
    random,
    2 + random.below(7),
    2 + random.below(4),
    between(random, 4, 5),
  );
  return mixture(
    random,
    gaussians(random, centres, () => between(random, 150, 300)),
  );
}

/** 25 to 60 small blobs, 5.5 to 8 deviations apart. */
export function manyBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(random, 25 + random.below(36), 2, between(random, 5.5, 8));
  return mixture(
    random,
    gaussians(random, centres, () => between(random, 40, 80)),
  );
}

/** Rings, the arms of a spiral or parallel waves, by turns. */
export function thinCurves(seed: number): Labelled {
  const random = new Random(seed);
  const k = 2 + random.below(3);
  const polar = (radius: number, turns: number): number[] =>
    [Math.cos, Math.sin].map((wave) => radius * wave(2 * Math.PI * turns));
  const curve = [
    (c: number, t: number): number[] => polar(c + 1, t),
    (c: number, t: number): number[] => polar(k * (0.5 + t), t + c / k),
    (c: number, t: number): number[] => [12 * t, 1.5 * c + Math.sin(12 * t)],
  ][seed % 3];
  const blur = between(random, 0.05, 0.12);
  return mixture(
    random,
    Array.from({ length: k }, (_, label) => ({
      label,
      count: between(random, 400, 700),
      draw: () => around(random, curve(label, random.uniform()), blur)(),
    })),
  );
}

/** Well separated blobs: one of 1,000 points, and others of 20 to 200. */
export function unevenSizes(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(
    random,
    2 + random.below(4),
    2 + random.below(2),
    between(random, 8, 30),
  );
  const parts = gaussians(random, centres, () => 20 * 10 ** random.uniform());
  return mixture(random, parts.with(0, { ...parts[0], count: 1000 }));
}

/** Blobs whose deviations run from 0.1 to 1. */
export function unevenDensities(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(random, 3 + random.below(4), 2, 5);
  return mixture(
    random,
    gaussians(
      random,
      centres,
      () => between(random, 100, 400),
      () => 10 ** -random.uniform(),
    ),
  );
}

/** Blobs among uniform noise, which is a tenth to a third as many points. */
export function noisyBackground(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(random, 3 + random.below(5), 2, 9);
  const draw: Draw = () =>
    [0, 1].map((j) => {
      const values = centres.map((centre) => centre[j]);
      return between(random, Math.min(...values) - 8, Math.max(...values) + 8);
    });
  const noise = { label: -1, count: 200 * centres.length * between(random, 0.1, 0.33), draw };
  return mixture(random, [...gaussians(random, centres, () => 200), noise]);
}

/** Blobs that thin lines of points join into one chain. */
export function bridgedBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const centres = Array.from({ length: 2 + random.below(4) }, (_, c) => [
    10 * c,
    between(random, -4, 4),
  ]);
  const bridges = centres.slice(1).map((end, c) => ({
    label: -1,
    count: 40,
    draw: (): number[] => {
      const t = random.uniform();
      return around(
        random,
        end.map((x, j) => t * x + (1 - t) * centres[c][j]),
        0.1,
      )();
    },
  }));
  return mixture(random, [
    ...gaussians(random, centres, () => between(random, 200, 400)),
    ...bridges,
  ]);
}

/** A Gaussian or a uniform cloud, by turns, in 2 to 10 columns. */
export function oneCluster(seed: number): Labelled {
  const random = new Random(seed);
  const length = 2 + random.below(9);
  const draw: Draw = () =>
    Array.from({ length }, () => (seed % 2 ? random.normal() : random.uniform()));
  return mixture(random, [{ label: 0, count: between(random, 300, 1200), draw }]);
}

/** Places in separate blobs, each recorded 5 to 25 times with a tiny jitter. */
export function repeatedPlaces(seed: number): Labelled {
  const random = new Random(seed);
  const jitter = 10 ** between(random, -9, -4);
  const places = packedCentres(random, 2 + random.below(4), 2, 15).flatMap((centre, label) =>
    Array.from({ length: 30 }, () => ({
      label,
      count: between(random, 5, 25),
      draw: around(random, around(random, centre)(), jitter),
    })),
  );
  return mixture(random, places);
}

/** Unit vectors like embeddings: a topic's direction, plus noise that is as long and spread over all columns. */
export function unitTopics(
  seed: number,
  k = 4 + new Random(seed).below(12),
  columns = 128,
  each = 60,
): Labelled {
  const random = new Random(seed, 1);
  const origin = new Array<number>(columns).fill(0);
  return mixture(
    random,
    Array.from({ length: k }, (_, label) => {
      const draw = around(random, around(random, origin)());
      const unit: Draw = () => {
        const row = draw();
        const length = Math.hypot(...row);
        return row.map((x) => x / length);
      };
      return { label, count: each, draw: unit };
    }),
  );
}

/** Gaussians that are stretched up to fivefold in random directions, 5 to 7 deviations apart along the line between them. */
export function stretchedBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const columns = [2, 2, 3, 6, 12][seed % 5];
  const centres = packedCentres(random, 2 + random.below(5), columns, between(random, 5, 7));
  const axes = centres[0].map(() => centres[0].map(() => random.normal()));
  const skew = (row: number[]): number[] =>
    axes.map(
      (axis, j) =>
        2 * row[j] + axis.reduce((sum, x, i) => sum + x * row[i], 0) / Math.sqrt(columns),
    );
  const parts = gaussians(random, centres, () => between(random, 60, 400));
  return mixture(
    random,
    parts.map((part) => ({ ...part, draw: () => skew(part.draw()) })),
  );
}

/** 8 to 20 large blobs that overlap, 3.2 to 4 deviations apart. */
export function overlappingBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(random, 8 + random.below(13), 2, between(random, 3.2, 4));
  return mixture(
    random,
    gaussians(random, centres, () => between(random, 250, 400)),
  );
}

/** Two to eight blobs of 30 to 200 points in 5 to 100 columns, 5.5 to 9 deviations apart. */
export function wideBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const columns = [5, 10, 20, 40, 100][seed % 5];
  const centres = packedCentres(random, 2 + random.below(7), columns, between(random, 5.5, 9));
  return mixture(
    random,
    gaussians(random, centres, () => between(random, 30, 200)),
  );
}

/** Thick winding bands of even density with narrow gaps between them. Odd seeds add background noise. */
export function windingBands(seed: number): Labelled {
  const random = new Random(seed);
  const [k, gap] = [2 + random.below(4), between(random, 0.35, 0.6)];
  const [height, period] = [between(random, 0, 1.2), between(random, 1.2, 2)];
  const parts = Array.from({ length: k }, (_, label) => {
    const length = between(random, 4, 10);
    const draw: Draw = () => {
      const x = between(random, 0, length);
      return [x, label * (1 + gap) + random.uniform() + height * Math.sin(x / period)];
    };
    return { label, count: length * between(random, 70, 150), draw };
  });
  const draw: Draw = () => [between(random, -1, 11), between(random, -2, k * (1 + gap) + 2)];
  return mixture(random, [...parts, { label: -1, count: (seed % 2) * 70 * k, draw }]);
}

/** A few hundred points in two interlocking arcs of unlike density, or at even steps along spiral arms. */
export function sparseCurves(seed: number): Labelled {
  const random = new Random(seed);
  const k = seed % 2 ? 2 : 2 + random.below(3);
  return mixture(
    random,
    Array.from({ length: k }, (_, label) => {
      const count = Math.round(seed % 2 ? between(random, 80, 120) * (1 + 2 * label) : 110);
      let drawn = 0;
      const arc: Draw = () => {
        const [angle, side] = [Math.PI * random.uniform(), 1 - 2 * label];
        return around(
          random,
          [label + Math.cos(angle), side * Math.sin(angle) + label * 0.4],
          0.07,
        )();
      };
      const arm: Draw = () => {
        const t = 0.25 + drawn++ / count;
        const angle = 2 * Math.PI * (t + label / k);
        return around(random, [t * Math.cos(angle), t * Math.sin(angle)], 0.004)();
      };
      return { label, count, draw: seed % 2 ? arc : arm };
    }),
  );
}

/** A ring around two or three touching blobs. */
export function ringedBlobs(seed: number): Labelled {
  const random = new Random(seed);
  const centres = packedCentres(random, 2 + random.below(2), 2, between(random, 4.5, 6));
  const middle = [0, 1].map((j) => centres.reduce((sum, c) => sum + c[j], 0) / centres.length);
  const radius = between(random, 10, 13);
  const draw: Draw = () => {
    const angle = 2 * Math.PI * random.uniform();
    return around(
      random,
      [middle[0] + radius * Math.cos(angle), middle[1] + radius * Math.sin(angle)],
      0.4,
    )();
  };
  const ring = { label: centres.length, count: between(random, 150, 600), draw };
  return mixture(random, [...gaussians(random, centres, () => between(random, 100, 250)), ring]);
}
