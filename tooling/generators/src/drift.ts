// Blobs that drift, with planted births, ends, merges and splits.
import { Random } from "@shoal/data";
import { type Labelled, asFlat } from "./points.js";

export interface DriftStep extends Labelled {
  readonly ids: number[];
  /** The event that was planted at this step, if any. */
  readonly event?: "born" | "ended" | "merged" | "split";
}

export interface DriftOptions {
  readonly seed: number;
  readonly columns?: number;
  /** How far a centre moves in a step, in deviations. */
  readonly speed?: number;
  /** Without events the blobs only drift. */
  readonly events?: boolean;
  /** The least distance between centres, in deviations. */
  readonly gap?: number;
}

interface Blob {
  readonly label: number;
  centre: number[];
  members: number[];
}

/** Five blobs of 80 to 200 objects for 18 steps. An event happens at once, at every second step from the second. */
export function driftingBlobs({
  seed,
  columns = 2,
  speed = 0.5,
  events = true,
  gap = 8,
}: DriftOptions): DriftStep[] {
  const random = new Random(seed);
  const blobs: Blob[] = [];
  let [nextLabel, nextId] = [0, 0];
  const distance = (a: number[], b: number[]): number => Math.hypot(...a.map((x, j) => x - b[j]));
  const moved = (centre: number[], length: number): number[] => {
    const direction = centre.map(() => random.normal());
    return centre.map((x, j) => x + (length * direction[j]) / Math.hypot(...direction));
  };
  const isClear = (centre: number[], of: Blob[]): boolean =>
    of.every((blob) => distance(blob.centre, centre) >= 0.999 * gap);
  const pick = (): Blob => blobs[random.below(blobs.length)];
  const without = (...gone: Blob[]): Blob[] => blobs.filter((blob) => !gone.includes(blob));

  function born(): void {
    let centre = new Array<number>(columns).fill(0);
    while (!isClear(centre, blobs)) centre = moved(pick().centre, gap);
    const members = Array.from({ length: 80 + random.below(121) }, () => nextId++);
    blobs.push({ label: nextLabel++, centre, members });
  }
  function merged(): void {
    const pairs = blobs.flatMap((a) => without(a).map((b) => [a, b]));
    const [a, b] = pairs.reduce((p, q) =>
      distance(q[0].centre, q[1].centre) < distance(p[0].centre, p[1].centre) ? q : p,
    );
    a.centre = a.centre.map((x, j) => (x + b.centre[j]) / 2);
    a.members.push(...b.members);
    blobs.splice(blobs.indexOf(b), 1);
  }
  function split(): void {
    for (let room = 1; ; room *= 0.99) {
      const blob = pick();
      const centre = moved(blob.centre, gap / 2);
      const opposite = centre.map((x, j) => 2 * blob.centre[j] - x);
      const fits = (half: number[]): boolean =>
        without(blob).every((other) => distance(other.centre, half) > room * gap);
      if (!fits(centre) || !fits(opposite)) continue;
      blob.centre = opposite;
      blobs.push({
        label: nextLabel++,
        centre,
        members: blob.members.splice(blob.members.length >> 1),
      });
      return;
    }
  }
  const changes = {
    born,
    merged,
    split,
    ended: () => void blobs.splice(random.below(blobs.length), 1),
  };
  const plan = ["born", "merged", "split", "ended", "split", "born", "ended", "merged"] as const;

  while (blobs.length < 5) born();
  return Array.from({ length: 18 }, (_, step) => {
    const event = events && step % 2 === 0 ? plan[step / 2 - 1] : undefined;
    if (event) changes[event]();
    for (const blob of blobs) {
      const centre = moved(blob.centre, speed);
      if (isClear(centre, without(blob))) blob.centre = centre;
    }
    return {
      points: asFlat(
        blobs.flatMap(({ centre, members }) =>
          members.map(() => centre.map((x) => random.normal(x))),
        ),
      ),
      truth: Int32Array.from(blobs.flatMap(({ label, members }) => members.map(() => label))),
      ids: blobs.flatMap(({ members }) => members),
      event,
    };
  });
}
