import { loadState, saveState } from "@shoal/data/internal";
import { type PackedBlock, packBlock, unpackBlock } from "@shoal/linalg/internal";
import { type PackedMemory, packMemory, unpackMemory } from "@shoal/spectral/internal";
import {
  type History,
  type Objects,
  type Packed,
  type PackedHistory,
  packHistory,
  packObjects,
  unpackHistory,
  unpackObjects,
} from "@shoal/timeline/internal";
import type { Past } from "./affect.js";
import { type AffectOptions, checkSettings } from "./options.js";

type Recent = Objects & { readonly similarity: PackedMemory };

interface PackedPast {
  readonly smoothed?: PackedMemory;
  readonly points?: PackedBlock;
  readonly recent?: Packed<Recent>[];
}

interface Saved extends PackedHistory<PackedPast> {
  readonly settings: AffectOptions;
  /** Whether the method is the caller's own function, which cannot be saved. */
  readonly ownMethod: boolean;
}

/** From version 2 on, an absentee may be in no cluster. Version 1 needs no migration. */
const FORMAT = { model: "affect", version: 2 };

async function packPast({ smoothed, points, recent }: Past): Promise<PackedPast> {
  return {
    smoothed: smoothed && (await packMemory(smoothed)),
    points: points && (await packBlock(points)),
    recent:
      recent &&
      (await Promise.all(
        recent.map(async (step) =>
          packObjects({ ...step, similarity: await packMemory(step.similarity) }),
        ),
      )),
  };
}

function unpackPast({ smoothed, points, recent }: PackedPast, size: number): Past {
  return {
    smoothed: smoothed && unpackMemory(smoothed, size),
    points: points && unpackBlock(points, size),
    recent: recent?.map((step) => ({
      ...unpackObjects<Recent>(step),
      similarity: unpackMemory(step.similarity, step.size),
    })),
  };
}

export async function encode(settings: AffectOptions, history: History<Past>): Promise<Uint8Array> {
  const ownMethod = typeof settings.method === "function";
  return saveState(FORMAT, {
    settings,
    ownMethod,
    ...(await packHistory(history, packPast)),
  } satisfies Saved);
}

export function decode(
  bytes: Uint8Array,
): Pick<Saved, "settings" | "ownMethod"> & { history: History<Past> } {
  return loadState(FORMAT, bytes, ({ settings, ownMethod, ...history }: Saved) => ({
    // A model that was saved without this setting sought its neighbours exactly.
    settings: checkSettings({ search: "exact", ...settings }),
    ownMethod,
    history: unpackHistory(history, unpackPast),
  }));
}
