import { CONTACT_NETWORKS, knownOnly, readContacts } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { expect, it } from "vitest";
import { Affect } from "../../src/index.js";

it.each([
  ["primary-school", 0.92],
  ["high-school-2013", 0.84],
  ["reality-mining", 0.88],
])("on %s the mean adjusted Rand is at least %d", async (name, least) => {
  const { steps, labels } = readContacts(name);
  const model = new Affect({ k: CONTACT_NETWORKS[name].k });
  let mean = 0;
  for (const edges of steps)
    mean += adjustedRand(...knownOnly(await model.step({ edges }), labels)) / steps.length;
  expect(mean).toBeGreaterThanOrEqual(least);
});
