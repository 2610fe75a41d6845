// One run of a command: read, cluster, print, save.
import { type RunOptions, createEngine } from "@shoal/engine";
import type {
  Command,
  Invocation,
  Outcome,
  Part,
  Settings,
  StaticCommand,
  TemporalCommand,
} from "./command.js";
import { locateError } from "./errors.js";
import type { Flags } from "./flags.js";
import { topTermsOf } from "./input/documents.js";
import { unscale } from "./input/features.js";
import { Input } from "./input/input.js";
import { csvPrinter } from "./output/csv.js";
import { jsonPrinter } from "./output/json.js";
import type { Finding, Printer } from "./output/printer.js";
import { type Quality, meanQuality, qualityOf } from "./output/quality.js";
import { type Sink, fileSink, standardOutput } from "./output/sink.js";
import { membersByLabel, summaryPrinter } from "./output/summary.js";
import { onNote } from "./output/wording.js";
import { runStream } from "./run-stream.js";
import { readState, requireSameSettings, writeState } from "./state.js";

function printersFor({ json, summary, quiet }: Flags, sink: Sink): Printer[] {
  if (summary) return [summaryPrinter((text) => sink.write(text), true)];
  const main = json ? jsonPrinter(sink) : csvPrinter(sink);
  return quiet ? [main] : [main, summaryPrinter((text) => void process.stderr.write(text), false)];
}

function findingOf(
  command: Command,
  input: Input,
  part: Part,
  result: Outcome,
  { unscored = [] }: Flags,
): Finding {
  const { first, truthFile } = input.files;
  const { scale, moments } = input.notes;
  const centroids =
    scale && moments ? result.centroids?.map((point) => unscale(point, moments)) : result.centroids;
  const topTerms =
    result.topTerms ??
    (part.documents &&
      topTermsOf(
        part.documents,
        membersByLabel(result.labels).map(([, rows]) => rows),
      ));
  const ids = result.ids ?? part.ids;
  const truth = part.truth ?? truthFile?.lookUp(ids, part.rowNumbers);
  const scored = truth?.map((label) => (unscored.includes(label) ? "" : label));
  return {
    heading: {
      algorithm: command.name,
      temporal: command.kind === "temporal",
      columns: part.documents?.terms ?? first?.columns ?? [],
      roles: first?.roles ?? {},
    },
    part,
    outcome: { ...result, centroids, topTerms },
    ids,
    quality: scored && qualityOf(scored, result.labels),
  };
}

async function openModel(
  command: TemporalCommand,
  settings: Settings,
  run: RunOptions,
  saved?: Uint8Array,
) {
  const model = await command.open(settings, run, saved);
  if (saved) requireSameSettings(settings, model.options);
  return model;
}

async function execute(
  command: StaticCommand | TemporalCommand,
  { files, settings, flags }: Invocation,
  run: RunOptions,
  sink: Sink,
): Promise<void> {
  const { saved, notes } = await readState(flags.state);
  const input = new Input(files, flags, { onNote }, notes);
  const printers = printersFor(flags, sink);
  const qualities: Quality[] = [];
  const handle = async (part: Part, cluster: Promise<Outcome>): Promise<void> => {
    const result = await cluster.catch((error: unknown) => {
      throw locateError(error, part);
    });
    result.warnings?.forEach(onNote);
    const finding = findingOf(command, input, part, result, flags);
    if (finding.quality) qualities.push(finding.quality);
    for (const printer of printers) await printer.add(finding);
  };

  let model;
  if (command.kind === "static") {
    const part = await input.whole();
    await handle(part, command.cluster(part, settings, run));
  } else {
    model = await openModel(command, settings, run, saved);
    for await (const part of input.steps())
      await handle(part, model.step(part, settings.k as number | undefined));
  }
  if (flags.truth !== undefined && qualities.length === 0)
    onNote(`no object has a label in ${flags.truth}`);
  for (const printer of printers) await printer.finish(model && meanQuality(qualities));
  sink.commit();
  if (model && flags.state !== undefined) await writeState(flags.state, await model.save(), notes);
}

export async function runCommand(invocation: Invocation): Promise<void> {
  const { command, flags, signal } = invocation;
  const engine = createEngine({ threads: flags.threads });
  const sink = flags.out === undefined ? standardOutput : fileSink(flags.out);
  // An interrupt must not wait for input that may never come.
  const interrupted = new Promise<void>((resolve) =>
    signal.addEventListener("abort", () => resolve()),
  );
  try {
    const run = { engine, signal, seed: flags.seed };
    if (command.kind === "stream") await runStream(command, invocation, run, sink, interrupted);
    else await Promise.race([execute(command, invocation, run, sink), interrupted]);
    signal.throwIfAborted();
  } finally {
    sink.discard();
    await engine.close();
  }
}
