// The pyramidal time frame (Backhoff and Ntoutsi, §III.C.1). A snapshot of order i is taken whenever
// the clock is a multiple of αⁱ, and the last αˡ + 1 of each order are kept.
import { pace } from "@shoal/data/internal";
import { type Clock, reading } from "./clock.js";
import type { Entry } from "./entry.js";
import type { Settings } from "./options.js";

/**
 * The reading at which a snapshot is dropped. It stands for all readings from its own up to the next
 * snapshot's, so it has the highest order of any of them. Gaps and uneven times need no other rule.
 */
function expiryOf(own: number, next: number, base: number, kept: number): number {
  if (next - own <= 4 * Number.EPSILON * next) return own;
  let period = 1;
  while (period < next) period *= base;
  for (; ; period /= base) {
    const multiple = Math.ceil(own / period) * period;
    if (multiple < next) return multiple + kept * period;
  }
}

/**
 * Folds the entries whose snapshots have expired into their successors, and joins those that share a
 * time. `entries` ascend by their first time.
 */
export async function thin(
  entries: readonly Entry[],
  clock: Clock,
  { pyramidBase, pyramidPrecision }: Settings,
  merge: (group: Entry[]) => Promise<Entry>,
  signal: AbortSignal | undefined,
): Promise<Entry[]> {
  const { latest, leaps } = clock;
  const perOrder = pyramidBase ** pyramidPrecision + 1;
  const previous = entries.findLast(({ time }) => time < latest)?.time ?? -Infinity;
  const now = reading(clock, latest, latest - previous);
  const furthest = reading(clock, entries[entries.length - 1].time);
  const pauses = leaps.map(({ from }) => reading(clock, from.latest));
  // History does not age by a leap that may yet be taken back, and what is dated ahead ages by itself.
  const readingFor = (time: number): number => {
    for (let i = 0; i < leaps.length; i++) if (time <= leaps[i].from.latest) return pauses[i];
    return time > latest ? furthest : now;
  };

  const kept: Entry[] = [];
  let [start, time] = [0, -Infinity];
  for (let at = 0; at < entries.length; at++) {
    if (at % 4096 === 4095) await pace(signal);
    const entry = entries[at];
    const next = at + 1 < entries.length ? entries[at + 1].first : Infinity;
    time = Math.max(time, entry.time);
    if (next <= time) continue;
    let expiry: number | undefined;
    const isOpen = next === Infinity || (entries[start].first <= latest && next > latest);
    if (!isOpen) {
      expiry =
        entry.expiry ??
        expiryOf(
          reading(clock, time, next - time),
          reading(clock, next, next - time),
          pyramidBase,
          perOrder,
        );
      if (expiry <= readingFor(time)) continue;
    }
    if (at === start && expiry === entry.expiry) kept.push(entry);
    else {
      const { first, records, owners, fates } =
        at === start ? entry : await merge(entries.slice(start, at + 1));
      kept.push({ first, time, expiry, records, owners, fates });
    }
    start = at + 1;
  }
  return kept;
}
