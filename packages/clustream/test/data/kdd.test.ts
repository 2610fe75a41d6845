import { KDD_MARKS, readKdd, sliceRows } from "@shoal/generators";
import { ssq } from "@shoal/metrics";
import { expect, it } from "vitest";
import { CluStream } from "../../src/index.js";

const kdd = readKdd();

it.each(KDD_MARKS)(
  "SSQ is at or below the paper's at $speed points a tick and horizon $horizon",
  async ({ speed, horizon, paper }) => {
    const stream = new CluStream({ microClusters: 50 });
    const ratios = [];
    for (let end = speed; ratios.length < paper.size; end += speed) {
      await stream.update(sliceRows(kdd, end - speed, end));
      if (!paper.has(end)) continue;
      const { centroids } = await stream.cluster({ k: 5, horizon });
      ratios.push(
        (await ssq(sliceRows(kdd, end - speed * horizon, end), centroids)) / paper.get(end),
      );
    }
    expect(Math.max(...ratios)).toBeLessThanOrEqual(1);
  },
);
