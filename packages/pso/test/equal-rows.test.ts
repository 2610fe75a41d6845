import { Random, asSparse } from "@shoal/generators";
import { purity } from "@shoal/metrics";
import { expect, it } from "vitest";
import { kmpso, psovw } from "../src/index.js";

it.each([kmpso, psovw])("%o gives copies one label, with k near their number", async (method) => {
  for (let seed = 1; seed <= 4; seed++) {
    const random = new Random(seed);
    const distinct = Array.from({ length: 4 * seed }, () =>
      Array.from({ length: 40 }, () => (random.uniform() < 0.15 ? random.uniform() : 0)),
    );
    const picks = Array.from({ length: 90 }, () => Math.floor(4 * seed * random.uniform() ** 2));
    const rows = picks.map((pick) => distinct[pick]);
    for (const k of [4 * seed - 1, 4 * seed, 4 * seed + 2]) {
      for (const points of [rows, asSparse(rows)]) {
        const { labels } = await method(points, { k, seed, maxIterations: 3, particles: 3 });
        expect(purity(labels, picks)).toBe(1);
      }
    }
  }
});
