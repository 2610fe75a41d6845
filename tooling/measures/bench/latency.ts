// What a long call does to its host: how soon it rejects after an abort, how long it holds the event
// loop, and how much it slows an unrelated call on the same engine.
import { median, target } from "@shoal/bench";
import { type LocalEngine, createEngine } from "@shoal/engine";
import { kmeans } from "@shoal/kmeans";
import { setTimeout as sleep } from "node:timers/promises";
import { type Call, HEAVY_CALLS, cloud } from "./heavy-calls.js";

/** Each call is aborted this long after its start, once for each time. The other call runs beside the last. */
const ABORT_AFTER_MS = (process.env.SHOAL_ABORT_AFTER ?? "200,1000,3000").split(",").map(Number);

/** All in milliseconds. */
interface Trial {
  /** From when the abort was due, so that a stall counts. Absent if the call had ended by then. */
  readonly abort?: number;
  /** From then until the engine holds no memory, which is when no thread works on a pass. */
  readonly freed?: number;
  readonly stall: number;
}

async function abortAfter(
  engine: LocalEngine,
  call: Call,
  delay: number,
  beside?: () => Promise<void>,
): Promise<Trial> {
  let [stall, tick] = [0, performance.now()];
  const watch = (): void => {
    stall = Math.max(stall, performance.now() - tick);
    tick = performance.now();
  };
  const watcher = setInterval(watch, 1);
  const due = performance.now() + delay;
  const signal = AbortSignal.timeout(delay);
  let settled: number | undefined;
  const outcome = call({ engine, signal })
    .catch((error: unknown) => {
      if (error !== signal.reason) throw error;
    })
    .finally(() => (settled = performance.now()));
  while (beside && settled === undefined && !signal.aborted) await beside();
  await outcome;
  while (engine.usage().usedBytes > 0) await sleep(1);
  watch();
  clearInterval(watcher);
  if (settled === undefined || settled < due) return { stall };
  return { abort: settled - due, freed: beside ? undefined : performance.now() - due, stall };
}

function worst(figures: (number | undefined)[]): number {
  return Math.max(0, ...figures.filter((figure) => figure !== undefined));
}

function printRow(name: string, cells: string[]): void {
  console.log(`  ${name.padEnd(46)}${cells.map((cell) => cell.padStart(12)).join("")}`);
}

/** SHOAL_CALLS, a regular expression, picks among the calls. */
export async function reportLatency(): Promise<void> {
  const points = cloud(50_000, 8, 8);
  const wanted = new RegExp(process.env.SHOAL_CALLS ?? "");
  const all: Trial[] = [];
  console.log(`\nLatency: the worst of aborts after ${ABORT_AFTER_MS.join(", ")} ms`);
  console.log(
    "  The other call is k-means on 50,000 × 8 with k = 8, against its median time alone.",
  );
  printRow("", ["rejects", "freed", "stall", "other call", "at worst"]);
  for (const [name, prepare] of Object.entries(HEAVY_CALLS)) {
    if (!wanted.test(name)) continue;
    const [call, engine] = [prepare(), createEngine()];
    const times: number[] = [];
    const other = async (): Promise<void> => {
      const start = performance.now();
      await kmeans(points, { engine, k: 8 });
      times.push(performance.now() - start);
    };
    for (let round = 0; round < 8; round++) await other();
    const alone = median(times.splice(0).slice(3));
    const trials: Trial[] = [];
    for (const [i, delay] of ABORT_AFTER_MS.entries()) {
      const isLast = i === ABORT_AFTER_MS.length - 1;
      trials.push(await abortAfter(engine, call, delay, isLast ? other : undefined));
    }
    await engine.close();
    all.push(...trials);
    printRow(name, [
      ...(["abort", "freed", "stall"] as const).map((key) =>
        trials.some((trial) => trial[key] !== undefined)
          ? `${worst(trials.map((trial) => trial[key])).toFixed(0)} ms`
          : "ended",
      ),
      ...[median(times), worst(times)].map((time) => `${(time / alone).toFixed(1)}×`),
    ]);
  }
  target("the slowest abort, ms", worst(all.map(({ abort }) => abort)), { atMost: 250 });
}
