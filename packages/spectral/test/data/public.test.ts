import { readPoints } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { expect, it } from "vitest";
import { spectral } from "../../src/index.js";

it.each(["zelnik1", "zelnik2", "zelnik3", "zelnik4", "zelnik5", "zelnik6", "diamond9", "fourty"])(
  "finds the classes of %s",
  async (name) => {
    const { points, truth } = readPoints(name);
    const { labels } = await spectral(points, { k: new Set(truth).size });
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.99);
  },
);
