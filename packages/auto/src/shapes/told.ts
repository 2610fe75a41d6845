// A given number of clusters, where the points by themselves show fewer.
import type { Labelling } from "@shoal/data/internal";
import { purity } from "@shoal/metrics";
import { cutSimilarity } from "@shoal/spectral/internal";
import type { Finding, Ground } from "../divisions/ground.js";
import type { Cloud } from "../points/cloud.js";

export async function findCount(ground: Ground, cloud: Cloud, found: Finding, k: number, seed: number | undefined): Promise<Finding> {
  return found;
}
