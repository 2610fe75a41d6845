import { CONTACT_NETWORKS, knownOnly, readContacts } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { spectral } from "@shoal/spectral";
import { expect, it } from "vitest";
import { Pcm, Pcq } from "../../src/index.js";

it.each(Object.entries(CONTACT_NETWORKS))(
  "PCM and PCQ beat static spectral clustering on %s",
  async (name, { k }) => {
    const { steps, labels } = readContacts(name);
    const scores = [];
    for (const model of [
      { step: (graph) => spectral(graph, { k }) },
      new Pcm({ k }),
      new Pcq({ k }),
    ]) {
      let total = 0;
      for (const edges of steps)
        total += adjustedRand(...knownOnly(await model.step({ edges }), labels));
      scores.push(total);
    }
    expect(Math.min(scores[1], scores[2])).toBeGreaterThan(scores[0]);
  },
);
