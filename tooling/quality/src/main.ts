// The command `npm run bench:quality`. docs/quality.md describes it.
import { parseArgs } from "node:util";
import { COLLECTIONS } from "./cases.js";
import { METHODS, type Method } from "./methods.js";
import { openPeers } from "./peers.js";
import { type Scores, readRecord, writeRecord } from "./record.js";
import { type Comparison, compare, loadCases, meanOf, scoreMethod } from "./scoreboard.js";

const pattern = { type: "string", default: "" } as const;
const flag = { type: "boolean", default: false } as const;
const { values: flags } = parseArgs({
  options: { method: pattern, collection: pattern, case: pattern, "no-peers": flag, record: flag },
});

const signed = (value: number): string => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(3)}`;

function print(
  method: Method,
  scores: Scores,
  { change, changes, unrecorded }: Comparison,
  seconds: number,
): void {
  const list = (title: string, items: string[]): void => {
    if (items.length > 0) console.log(`      ${title}: ${items.join(", ")}`);
  };
  const title = `${method.name}${method.toldK ? ", told k" : ""}`.padEnd(42);
  const against = changes.length > 0 ? signed(change) : "";
  console.log(
    `  ${title}${meanOf(scores).toFixed(3)}  ${against.padEnd(6)}  ${seconds.toFixed(1).padStart(6)} s`,
  );
  const worst = Object.entries(scores)
    .sort(([, a], [, b]) => a - b)
    .slice(0, 5);
  list(
    "worst",
    worst.map(([name, score]) => `${name} ${score.toFixed(3)}`),
  );
  const show = ([name, before, now]: Comparison["changes"][number]): string =>
    `${name} ${before} → ${now}`;
  list("lost", changes.filter(([, before, now]) => now < before).map(show));
  list(
    "gained",
    changes
      .filter(([, before, now]) => now > before)
      .map(show)
      .reverse(),
  );
  list("not in the record", flags.record ? [] : unrecorded);
}

const peers = openPeers();
const methods = [...METHODS, ...(flags["no-peers"] ? [] : peers.methods)].filter(({ name }) =>
  new RegExp(flags.method).test(name),
);
const fallen: string[] = [];
let [ownSeconds, runs] = [0, 0];
try {
  for (const collection of COLLECTIONS) {
    const applicable = methods.filter(({ kinds }) => kinds.includes(collection.kind));
    if (applicable.length === 0 || !new RegExp(flags.collection).test(collection.name)) continue;
    const cases = loadCases(collection, new RegExp(flags.case));
    if (cases.length === 0) continue;
    console.log(`\n${collection.name}: mean ${collection.measure.name} of ${cases.length}`);
    for (const method of applicable) {
      const start = performance.now();
      const scores = await scoreMethod(method, collection, cases);
      const seconds = (performance.now() - start) / 1000;
      const comparison = compare(scores, readRecord(method.name)[collection.name]);
      print(method, scores, comparison, seconds);
      if (flags.record) writeRecord(method.name, collection.name, scores);
      runs++;
      if (method.isPeer) continue;
      ownSeconds += seconds;
      // Less than this does not show in three decimals.
      if (comparison.change <= -0.0005)
        fallen.push(`${method.name} on ${collection.name} ${signed(comparison.change)}`);
    }
  }
} finally {
  peers.close();
}
console.log(
  runs > 0
    ? `\nShoal's methods took ${ownSeconds.toFixed(0)} s.`
    : "Nothing matches these patterns.",
);
if (fallen.length > 0) console.log(`Means that fell: ${fallen.join("; ")}`);
if (runs === 0 || (fallen.length > 0 && !flags.record)) process.exitCode = 1;
