// The pyramidal time frame (Backhoff and Ntoutsi, §III.C.1). A snapshot of order i is taken whenever
// the clock is a multiple of αⁱ, and the last αˡ + 1 of each order are kept.

/**
 * The pyramid's clock reads 1 at the first batch and 2 at the second, so that it does not depend on
 * where the caller's times start, or on their unit.
 */
export interface Clock {
  readonly first: number;
  readonly latest: number;
  /** The gap between the first two times. */
  readonly unit?: number;
  /** How many different times there have been. */
  readonly ticks: number;
}

export function advance(clock: Clock | undefined, time: number): Clock {
  if (!clock) return { first: time, latest: time, ticks: 1 };
  if (time <= clock.latest) return clock;
  return {
    first: clock.first,
    latest: time,
    unit: clock.unit ?? time - clock.first,
    ticks: clock.ticks + 1,
  };
}

/** Times such as 0.1, 0.2 and 0.3 are whole steps apart but for rounding, which this takes out. */
export function reading({ first, unit = 1 }: Clock, time: number): number {
  const exact = 1 + (time - first) / unit;
  return Math.abs(exact - Math.round(exact)) < 1e-6 ? Math.round(exact) : exact;
}

/**
 * The reading at which a snapshot is dropped. It stands for all readings from its own up to the next
 * snapshot's, so it has the highest order of any of them. Gaps and uneven times need no other rule.
 */
export function expiryOf(own: number, next: number, base: number, precision: number): number {
  if (next <= own) return own;
  for (let order = Math.ceil(Math.log(next) / Math.log(base)); ; order--) {
    const period = base ** order;
    const multiple = Math.ceil(own / period) * period;
    if (multiple < next) return multiple + (base ** precision + 1) * period;
  }
}
