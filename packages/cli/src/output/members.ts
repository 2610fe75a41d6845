// Who is in which cluster, and who is noise.
import { NOISE } from "@shoal/metrics/internal";

/** Each cluster's objects, by ascending label. Noise is no cluster. */
export function membersByLabel(labels: Int32Array): [number, number[]][] {
  const members = new Map<number, number[]>();
  labels.forEach((label, object) => {
    const known = members.get(label);
    if (known) known.push(object);
    else members.set(label, [object]);
  });
  members.delete(NOISE);
  return [...members].sort(([a], [b]) => a - b);
}

export function noiseAmong(labels: Int32Array): number[] {
  const objects: number[] = [];
  for (let at = labels.indexOf(NOISE); at >= 0; at = labels.indexOf(NOISE, at + 1))
    objects.push(at);
  return objects;
}
