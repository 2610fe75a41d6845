import { check, integer, number, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";

export interface SwarmOptions extends RunOptions {
  /** Required, unless `init` is given. */
  readonly k?: number;
  /** Default 10. */
  readonly particles?: number;
  /** Default: 200 for KMPSO, 100 for PSOVW. */
  readonly maxIterations?: number;
  /** How much of its velocity a particle keeps: "sinusoidal" (the default), "linear", or a constant. */
  readonly inertia?: "sinusoidal" | "linear" | "constant" | number;
  /** How strongly a particle is drawn to the best positions (c₁ and c₂). Default 1.49. */
  readonly acceleration?: number;
}

export const swarmSchema = {
  k: optional(integer(1)),
  particles: optional(integer(1, 1000), 10),
  inertia: optional(
    check<NonNullable<SwarmOptions["inertia"]>>(
      '"sinusoidal", "linear", "constant" or a number from 0 to 1',
      (value) =>
        typeof value === "number"
          ? value >= 0 && value <= 1
          : ["sinusoidal", "linear", "constant"].includes(value as string),
    ),
    "sinusoidal",
  ),
  acceleration: optional(number(0), 1.49),
  ...runSchema,
};

const [MOST, LEAST] = [0.9, 0.05];

/** The inertia at this share of the run. The sinusoid (Sherar, equation 5) spreads the swarm twice. */
export function inertiaAt(rule: NonNullable<SwarmOptions["inertia"]>, progress: number): number {
  if (typeof rule === "number") return rule;
  if (rule === "constant") return 0.72;
  const height = rule === "linear" ? 1 - progress : (1 + Math.cos(3 * Math.PI * progress)) / 2;
  return LEAST + (MOST - LEAST) * height;
}

/** Whether the best fitness moved by less than a millionth over the last tenth of the run. */
export function hasSettled(history: readonly number[]): boolean {
  const [earlier, last] = [
    history[Math.floor(0.9 * (history.length - 1))],
    history[history.length - 1],
  ];
  return Math.abs(earlier - last) <= 1e-6 * Math.abs(last);
}
