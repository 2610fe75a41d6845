// Runs contenders one after another, each in a process of its own, on the same input files.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ARRAY_TYPES, type BenchArray, type Measurement, type Order } from "./protocol.js";
import { peerEnvironment, peersPython, pythonFile } from "./python.js";
import { printRow, printTitle } from "./table.js";

export const THREADS = 2;

export interface Contender {
  readonly name: string;
  /** A JavaScript module or a Python file, and the function in it. */
  readonly module: URL;
  readonly entry: string;
  readonly parameters?: object;
  /** Default: one untimed run, then 5 timed ones. A `slow` contender gets a single timed run. */
  readonly repeats?: number;
  readonly slow?: boolean;
  /** Seconds after which it is stopped. Default 600. */
  readonly limit?: number;
}

export interface Standing extends Measurement {
  readonly name: string;
  readonly median: number;
  /** Why there is no measurement. If it ran out of time, `median` is the limit. */
  readonly failure?: string;
}

/** The arrays go to the contenders as files, and everything else as JSON. */
export type Input = Readonly<Record<string, unknown>>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function measure(
  contender: Contender,
  shared: Pick<Order, "arrays" | "parameters">,
  node: string = process.execPath,
): Standing {
  const { name, module, entry, slow, repeats = 5, limit = 600 } = contender;
  const isPython = module.pathname.endsWith(".py");
  const order: Order = {
    module: isPython ? fileURLToPath(module) : module.href,
    entry,
    arrays: shared.arrays,
    parameters: { threads: THREADS, ...shared.parameters, ...contender.parameters },
    warmups: slow ? 0 : 1,
    repeats: slow ? 1 : repeats,
  };
  const runner = fileURLToPath(new URL("runner.js", import.meta.url));
  const [program, ...args] = isPython
    ? [peersPython(), pythonFile("harness.py")]
    : [node, "--expose-gc", runner];
  const { stdout, stderr, status, error } = spawnSync(program, [...args, JSON.stringify(order)], {
    encoding: "utf8",
    env: peerEnvironment(THREADS),
    timeout: 1000 * limit,
  });
  if (status === 0) {
    const measurement = JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "") as Measurement;
    return { name, ...measurement, median: median(measurement.seconds) };
  }
  const empty = { name, seconds: [], peakBytes: NaN, scores: {} };
  if (error && "code" in error && error.code === "ETIMEDOUT") {
    return { ...empty, median: limit, failure: `stopped after ${limit} s` };
  }
  console.error(stderr.slice(-2000));
  process.exitCode = 1;
  return { ...empty, median: NaN, failure: "failed" };
}

let introduced = false;

function introduce(): void {
  if (introduced) return;
  introduced = true;
  const peers = execFileSync(peersPython(), [pythonFile("versions.py")], {
    env: peerEnvironment(THREADS),
  });
  console.log(
    `${cpus()[0].model}, ${THREADS} threads, Node ${process.versions.node}, ${peers.toString().trim()}`,
  );
}

/** Whether the case is wanted: SHOAL_BENCH, if set, is a pattern for the titles to run. */
export function isWanted(title: string): boolean {
  return new RegExp(process.env.SHOAL_BENCH ?? "", "i").test(title);
}

/** A case that takes more seconds than this is measured on one Node only. */
const LONGEST_REPEATED = 15;

/** SHOAL_OTHER_NODE names a second Node, so that both stand beside the same runs of the peers. */
function printOnOtherNode(
  ours: Contender,
  shared: Pick<Order, "arrays" | "parameters">,
  first: Standing,
): void {
  const node = process.env.SHOAL_OTHER_NODE;
  if (!node || first.median > LONGEST_REPEATED || ours.module.pathname.endsWith(".py")) return;
  const version = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
  printRow(measure({ ...ours, name: `  on Node ${version}` }, shared, node), first);
}

/** Measures and prints the contenders. Ratios are to the first. Gives nothing if the case is not wanted. */
export async function compare(
  title: string,
  makeInput: () => Input | Promise<Input>,
  contenders: readonly Contender[],
): Promise<Standing[] | undefined> {
  if (!isWanted(title)) return undefined;
  introduce();
  const folder = mkdtempSync(join(tmpdir(), "shoal-bench-"));
  try {
    const arrays: Order["arrays"] = {};
    const parameters: Record<string, unknown> = { folder };
    for (const [name, value] of Object.entries(await makeInput())) {
      const type = (["float64", "float32", "int32"] as const).find(
        (key) => value instanceof ARRAY_TYPES[key],
      );
      if (type)
        writeFileSync(
          (arrays[name] = { path: join(folder, name), type }).path,
          value as BenchArray,
        );
      else parameters[name] = value;
    }
    printTitle(title);
    const standings: Standing[] = [];
    for (const contender of contenders) {
      standings.push(measure(contender, { arrays, parameters }));
      printRow(standings[standings.length - 1], standings[0]);
      if (standings.length === 1) printOnOtherNode(contender, { arrays, parameters }, standings[0]);
    }
    return standings;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The fastest of the contenders whose name starts like this. */
export function fastest(standings: readonly Standing[], prefix: string): Standing {
  return standings
    .filter(({ name }) => name.startsWith(prefix))
    .reduce((a, b) => (b.median < a.median ? b : a));
}
