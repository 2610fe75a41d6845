import { loadState, requireState, saveState } from "@shoal/data/internal";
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
import type { ForecastRecord } from "./forecast.js";
import { type AffectOptions, checkSettings } from "./options.js";

type Recent = Objects & { readonly similarity: PackedMemory };

interface PackedPast {
  readonly smoothed?: PackedMemory;
  readonly points?: PackedBlock;
  readonly forecast?: ForecastRecord;
  readonly recent?: Packed<Recent>[];
}

interface Saved extends PackedHistory<PackedPast> {
  readonly settings: AffectOptions;
  /** Whether the method is the caller's own function, which cannot be saved. */
  readonly ownMethod: boolean;
}

/** From version 2 on, an absentee may be in no cluster. Version 3 adds the record of the last forecast. */
const FORMAT = { model: "affect", version: 3 };

async function packPast({ smoothed, points, forecast, recent }: Past): Promise<PackedPast> {
  return {
    smoothed: smoothed && (await packMemory(smoothed)),
    points: points && (await packBlock(points)),
    forecast,
    recent:
      recent &&
      (await Promise.all(
        recent.map(async (step) =>
          packObjects({ ...step, similarity: await packMemory(step.similarity) }),
        ),
      )),
  };
}

function checkForecast({ skill, proposal }: ForecastRecord, size: number): ForecastRecord {
  const isLabels = (labels: unknown): boolean =>
    labels instanceof Int32Array &&
    labels.length === size &&
    labels.every((label) => label >= -1 && label < 2 ** 24);
  requireState(
    Number.isFinite(skill) &&
      (proposal === undefined ||
        (isLabels(proposal.kept) &&
          isLabels(proposal.moved) &&
          proposal.kept.every((label, object) => label < 0 === proposal.moved[object] < 0))),
    "forecasts",
  );
  return { skill, proposal };
}

function unpackPast({ smoothed, points, forecast, recent }: PackedPast, size: number): Past {
  return {
    smoothed: smoothed && unpackMemory(smoothed, size),
    points: points && unpackBlock(points, size),
    forecast: forecast && checkForecast(forecast, size),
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

/** The settings under which a model goes on as it did in the version that saved it. */
function migrate(settings: AffectOptions, version: number): AffectOptions {
  // A model that was saved without `search` sought its neighbours exactly.
  const searching: AffectOptions = { search: "exact", ...settings };
  // Every version saves `forgetting`, default or not. Before version 3, every k of a range was tried.
  return version < 3 && settings.maxClusters !== undefined
    ? { ...searching, kSearch: "exhaustive" }
    : searching;
}

export function decode(
  bytes: Uint8Array,
): Pick<Saved, "settings" | "ownMethod"> & { history: History<Past> } {
  return loadState(FORMAT, bytes, ({ settings, ownMethod, ...history }: Saved, version) => ({
    settings: checkSettings(migrate(settings, version)),
    ownMethod,
    history: unpackHistory(history, unpackPast),
  }));
}
