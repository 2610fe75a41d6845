// AFFECT and PCM are measured together, because they share their inputs and their goals.
import { compare, isWanted, target } from "@shoal/bench";
import { FU_CROSSING, fuBatch, hasPublicData } from "@shoal/generators";
import { printContactScores } from "./contacts.js";
import { printChoosingCosts, printSwitchingScores } from "./switching.js";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);

if (hasPublicData() && isWanted("contact networks")) await printContactScores();
if (isWanted("switching groups")) await printSwitchingScores();
if (isWanted("choosing k")) await printChoosingCosts();

const batches = (): Record<string, unknown> => {
  const [before, now] = [2, 3].map((batch) => fuBatch(FU_CROSSING, batch, 6000));
  return { before: before.points.data, now: now.points.data, truth: now.truth };
};
const dense = await compare("AFFECT: one step on 6,000 × 5", batches, [
  { name: "shoal", module: node, entry: "oneStep", repeats: 15 },
  { name: "dense NumPy", module: python, entry: "dense", repeats: 3 },
]);
if (dense) {
  target("times NumPy's speed", dense[1].median / dense[0].median, { atLeast: 100 });
  target("gap in α", Math.abs(dense[0].scores.alpha - dense[1].scores.alpha), { atMost: 1e-4 });
}

for (const [kind, title, size] of [
  ["points", "1M × 5", 1e6],
  ["graph", "100k nodes and 1M edges", 1e5],
] as const) {
  for (const method of ["AFFECT", "PCM"]) {
    const contenders = [size / 10, size].map((objects) => ({
      name: `${objects.toLocaleString("en")} objects, with making the data`,
      module: node,
      entry: "twentySteps",
      parameters: { objects },
      slow: true,
    }));
    const standings = await compare(
      `${method}: 20 steps on ${title}`,
      () => ({ kind, method }),
      contenders,
    );
    if (!standings) continue;
    const [small, large] = standings;
    target("peak memory, GB", large.peakBytes / 1e9, { atMost: 2 });
    target(
      "time of steps 16–20 over steps 11–15",
      large.scores.lateStepMs / large.scores.middleStepMs,
      { atMost: 1.15 },
    );
    target("peak memory over that after 10 steps", large.peakBytes / 1e6 / large.scores.halfwayMb, {
      atMost: 1.15,
    });
    target("time for 10× the data", large.scores.lateStepMs / small.scores.lateStepMs, {
      atMost: 13,
    });
    target("memory for 10× the data", large.peakBytes / small.peakBytes, { atMost: 13 });
  }
}
