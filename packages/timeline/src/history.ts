// What a timeline hands from one step to the next, and its saved form.
import { requireState } from "@shoal/data/internal";
import type { Frame } from "./reading.js";
import { type Packed, type Roster, packObjects, unpackRoster } from "./roster.js";

/** All that one step hands to the next. It is replaced whole, never changed. */
export interface History<Past> {
  readonly steps: number;
  readonly frame?: Frame;
  readonly roster?: Roster;
  readonly past?: Past;
}

export type PackedHistory<PackedPast> = Omit<History<PackedPast>, "roster"> & {
  readonly roster?: Packed<Roster>;
};

export async function packHistory<Past, PackedPast>(
  { steps, frame, roster, past }: History<Past>,
  pack: (past: Past) => Promise<PackedPast>,
): Promise<PackedHistory<PackedPast>> {
  return {
    steps,
    frame,
    roster: roster && (await packObjects(roster)),
    past: past && (await pack(past)),
  };
}

export function unpackHistory<Past, PackedPast>(
  { steps, frame, roster, past }: PackedHistory<PackedPast>,
  unpack: (past: PackedPast, size: number) => Past,
): History<Past> {
  requireState(Number.isInteger(steps) && !roster === !past && !roster === !frame, "parts");
  if (!roster || !past || !frame) return { steps };
  requireState(
    frame.scale > 0 && (!frame.origin || frame.origin.length === frame.columns),
    "units",
  );
  return { steps, frame, roster: unpackRoster(roster), past: unpack(past, roster.size) };
}
