import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Space, joinCentroids, splitCentroids } from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { optimalAssignment } from "@shoal/metrics/internal";

export interface Scored {
  readonly position: Float64Array;
  readonly fitness: number;
}

export interface Particle {
  position: Float64Array;
  velocity: Float64Array;
  best: Scored;
}

/** Whether each of the leader's centroids has its namesake in the position as its nearest, as it nearly always does. */
export function isAligned(leader: Float64Array, position: Float64Array, columns: number): boolean {
  for (let a = 0; a < leader.length; a += columns) {
    let own = 0;
    for (let j = 0; j < columns; j++) own += (leader[a + j] - position[a + j]) ** 2;
    for (let b = 0; b < leader.length; b += columns) {
      let other = 0;
      for (let j = 0; j < columns && other < own; j++)
        other += (leader[a + j] - position[b + j]) ** 2;
      if (other < own) return false;
    }
  }
  return true;
}

/** Reorders a particle's centroids to match the leader's, or mixing them would pair unrelated ones. */
export async function alignWith(
  leader: Float64Array,
  particle: Particle,
  { rows, work }: Space,
): Promise<void> {
  const [theirs, own] = [leader, particle.position].map((position) =>
    splitCentroids(position, rows.columns),
  );
  const k = own.length;
  const costs = new Float64Array(k * k);
  await inSlices(k, leader.length, work.signal, (start, end) => {
    for (let a = start; a < end; a++)
      for (let b = 0; b < k; b++) costs[a * k + b] = squaredDistance(theirs[a], own[b]);
  });
  const order = optimalAssignment(costs, k, k);
  if (order.every((source, c) => source === c)) return;
  const reordered = (values: Float64Array): Float64Array => {
    const parts = splitCentroids(values, rows.columns);
    return joinCentroids(Array.from(order, (source) => parts[source]));
  };
  particle.position = reordered(particle.position);
  particle.velocity = reordered(particle.velocity);
  particle.best = { ...particle.best, position: reordered(particle.best.position) };
}

/** Equations 1 and 2. */
export function move(
  particle: Particle,
  leader: Float64Array,
  { inertia, acceleration, topSpeed }: Record<"inertia" | "acceleration" | "topSpeed", number>,
  random: Random,
): void {
  const { position, velocity, best } = particle;
  particle.position = new Float64Array(position.length);
  for (let at = 0; at < position.length; at++) {
    const pull =
      random.uniform() * (best.position[at] - position[at]) +
      random.uniform() * (leader[at] - position[at]);
    velocity[at] = Math.max(
      -topSpeed,
      Math.min(topSpeed, inertia * velocity[at] + acceleration * pull),
    );
    particle.position[at] = position[at] + velocity[at];
  }
}
