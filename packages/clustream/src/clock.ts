// The stream's clock: the time at which each point counts, given the time that it came with.
import { inSlices, invalidInput } from "@shoal/data/internal";
import type { Settings } from "./options.js";

/**
 * The pyramid's clock reads 1 at the first time and 2 at the second, so that it does not depend on
 * where the caller's times start, or on their unit.
 */
export interface Clock {
  readonly first: number;
  readonly latest: number;
  /** The gap between the first two times. */
  readonly unit?: number;
  /** How many different times there have been, and how many batches have brought a new one. */
  readonly ticks: number;
  readonly steps: number;
  /** While there has been only one time, the last that came late. */
  readonly behind?: number;
  /** The recent leaps, oldest first. */
  readonly leaps: readonly Leap[];
}

/** A jump of the clock that may be a real gap or a wrong date. Only later times can tell. */
export interface Leap {
  readonly from: Omit<Clock, "leaps">;
  readonly to: number;
}

/** A leap is longer than this many mean gaps, which random arrivals exceed once in e³² times. */
const LEAP = 32;
/** A leap stands once this many batches have gone on from it. Until then history is not thinned for it. */
const PROBATION = 16;
/** A wrong date can follow a real gap. Remembering every leap would stop a bursty stream's thinning. */
const LEAPS_KEPT = 2;
/** Micro-clusters add up the squares of readings. */
const LARGEST_READING = 1e100;

function meanGap({ first, latest, ticks }: Leap["from"]): number {
  return (latest - first) / Math.max(1, ticks - 1);
}

/**
 * Times such as 0.1, 0.2 and 0.3 are whole steps apart but for rounding, which this takes out. Given
 * the `gap` to a neighbouring time, it never rounds the two together.
 */
export function reading({ first, unit = 1 }: Leap["from"], time: number, gap = unit): number {
  const exact = 1 + (time - first) / unit;
  const whole = Math.round(exact);
  return Math.abs(exact - whole) < 1e-6 * Math.min(1, gap / unit) ? whole : exact;
}

/** The leap that `time` shows to be a wrong date, by going on from where the clock stood before it. */
function refutedBy({ latest, leaps, behind }: Clock, time: number): Leap | undefined {
  if (time >= latest) return undefined;
  // The very first time has nothing before it, so it takes two later ones to show a pace.
  if (behind !== undefined && time > behind && latest - time > LEAP * (time - behind))
    return { from: { first: time, latest: time, ticks: 1, steps: 0 }, to: latest };
  return leaps.findLast(({ from, to }) => {
    const step = Math.max(time - from.latest, meanGap(from));
    return time >= from.latest && step > 0 && to - time > LEAP * step;
  });
}

/** The clock after a point with this time, which counts at the result's `latest`. */
export function advance(clock: Clock | undefined, time: number, settings: Settings): Clock {
  if (!clock) return { first: time, latest: time, ticks: 1, steps: 0, leaps: [] };
  const refuted = refutedBy(clock, time);
  if (refuted) {
    const leaps = clock.leaps.slice(0, clock.leaps.indexOf(refuted));
    return advance({ ...refuted.from, leaps }, time, settings);
  }
  const { first, latest, unit = time - first, ticks, steps } = clock;
  if (time < latest && settings.late === "reject")
    throw invalidInput(`the time ${time} is before the latest, ${latest}`, time);
  if (time < latest && ticks === 1) return { ...clock, behind: time };
  if (time <= latest) return clock;
  if (!((time - first) / unit < LARGEST_READING))
    throw invalidInput(`the time ${time} is too far from the first, ${first}, to count`, time);
  let { leaps } = clock;
  if (time - latest > LEAP * meanGap(clock)) {
    const from = { first, latest, unit: clock.unit, ticks, steps };
    leaps = [...leaps, { from, to: time }].slice(-LEAPS_KEPT);
  }
  return { first, latest: time, unit, ticks: ticks + 1, steps, leaps };
}

/** The leap that the clock has just made, unless it is the first gap, which has none to compare with. */
export function freshLeap({ leaps, steps }: Clock): Leap | undefined {
  return leaps.findLast(({ from }) => from.ticks > 1 && from.steps >= steps - 1);
}

export interface Schedule {
  readonly clock: Clock;
  /** The time at which each of the given ones counts, and how many are moved later by that. */
  readonly times: Float64Array;
  readonly late: number;
  /** The earliest time to which the clock went back, or Infinity. */
  readonly rewound: number;
}

/** Takes one batch's times, of which there is at least one, in the given order or else as they stand. */
export async function schedule(
  before: Clock | undefined,
  given: ArrayLike<number>,
  order: ArrayLike<number> | undefined,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<Schedule> {
  const times = new Float64Array(given.length);
  let clock = before ?? advance(undefined, given[order?.[0] ?? 0], settings);
  let [late, rewound] = [0, Infinity];
  await inSlices(given.length, 16, signal, (start, end) => {
    for (let at = start; at < end; at++) {
      const row = order?.[at] ?? at;
      rewound = Math.min(rewound, refutedBy(clock, given[row])?.from.latest ?? Infinity);
      clock = advance(clock, given[row], settings);
      times[row] = clock.latest;
      if (given[row] < clock.latest) late++;
    }
  });
  const steps = clock.steps + (clock.latest === before?.latest ? 0 : 1);
  const leaps = clock.leaps.filter(({ from }) => steps - from.steps <= PROBATION);
  return { clock: { ...clock, steps, leaps }, times, late, rewound };
}
