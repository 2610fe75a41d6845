import type { Id } from "@shoal/data";
import {
  checkOptions,
  loadState,
  packIds,
  requireState,
  saveState,
  unpackIds,
} from "@shoal/data/internal";
import { type Settings, settingsSchema } from "./options.js";

/** One step's clusters, by ascending label. */
export interface Clusters {
  readonly labels: Int32Array;
  readonly centroids: Float64Array;
  readonly sizes: Float64Array;
  /** The root mean square distance of each cluster's points to its centroid. */
  readonly radii: Float64Array;
}

/** The objects of a step that had ids, and the index of each one's cluster. */
export interface Members {
  readonly ids: readonly Id[];
  readonly clusters: Int32Array;
}

/** All that one step hands to the next. It is replaced whole, never changed. */
export interface History {
  readonly steps: number;
  /** Labels are never reused. */
  readonly nextLabel: number;
  readonly clusters?: Clusters;
  readonly members?: Members;
}

interface Saved extends Omit<History, "members"> {
  readonly settings: Settings;
  readonly members?: { readonly ids: Uint8Array[]; readonly clusters: Int32Array };
}

const FORMAT = { model: "evolutionary-kmeans", version: 1 };

export async function encode(
  settings: Settings,
  { members, ...history }: History,
): Promise<Uint8Array> {
  const packed = members && { ids: await packIds(members.ids), clusters: members.clusters };
  return saveState(FORMAT, { settings, ...history, members: packed } satisfies Saved);
}

export function decode(bytes: Uint8Array): { settings: Settings; history: History } {
  return loadState(
    FORMAT,
    bytes,
    ({ settings, steps, nextLabel, clusters, members: packed }: Saved) => {
      requireState(Number.isInteger(steps) && Number.isInteger(nextLabel), "counters");
      const k = clusters?.labels.length ?? 0;
      if (clusters) {
        const { centroids, sizes, radii } = clusters;
        const finite = [centroids, sizes, radii].every((array) => array.every(Number.isFinite));
        requireState(
          finite && centroids.length % k === 0 && sizes.length === k && radii.length === k,
          "clusters",
        );
      }
      const members = packed && { ids: unpackIds(packed.ids), clusters: packed.clusters };
      if (members) {
        const inRange = members.clusters.every((cluster) => cluster >= 0 && cluster < k);
        requireState(inRange && members.ids.length === members.clusters.length, "members");
      }
      return {
        settings: checkOptions(settingsSchema, settings),
        history: { steps, nextLabel, clusters, members },
      };
    },
  );
}
