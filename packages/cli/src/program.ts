import { Command as Program, CommanderError, type Option } from "commander";
import { existsSync } from "node:fs";
import { type Command, UsageError } from "./command.js";
import { commands } from "./commands/index.js";
import { EXIT, explain } from "./errors.js";
import {
  type Flags,
  formatFlags,
  inputFlags,
  numberFlag,
  outputFlags,
  runFlags,
  textFlags,
  timeFlags,
} from "./flags.js";
import { version } from "./output/version.js";
import { printable } from "./output/wording.js";
import { runCommand } from "./run.js";

function addCommand(program: Program, command: Command, signal: AbortSignal): void {
  const own = command.flags();
  const groups: Record<string, Option[]> = {
    "Algorithm:": own,
    "Input:": inputFlags(command),
    "Text:": command.kind === "stream" ? [] : textFlags(command),
    "Steps:": command.kind === "static" ? [] : timeFlags(),
    "File format (each is found from the file unless given):": formatFlags(),
    "Output:": outputFlags(),
    "Running:": runFlags(command),
  };
  const subcommand = program
    .command(command.name)
    .aliases([...(command.aliases ?? [])])
    .description(command.description)
    .argument("<file...>", 'input files, which may be gzipped; "-" is standard input')
    .addHelpText("after", `\nExample:\n  shoal ${command.name} ${command.example}`);
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) subcommand.addOption(option.helpGroup(heading));
  }
  subcommand.action((files: string[], flags: Flags & Record<string, unknown>) => {
    const given = own
      .map((option) => option.attributeName())
      .filter((name) => flags[name] !== undefined);
    const settings = Object.fromEntries(given.map((name) => [name, flags[name]]));
    return runCommand({ command, files, settings, flags, signal });
  });
}

const OPENING = `Shoal finds the clusters in a file. Start with one of these, which need no number of clusters:

  shoal cluster FILE   the clusters of points, embeddings, text or a network
      shoal cluster tickets.csv --text subject --embed --summary

  shoal track FILE     the same over time: which clusters are born, merge, split and end
      shoal track calls.csv --edges --time date --window 1w --report calls.html
`;

/** Refuses `shoal FILE`, and suggests a command. A mistyped command gets the parser's own suggestion. */
function requireAlgorithm(program: Program, args: readonly string[]): void {
  const names = program.commands.flatMap((command) => [command.name(), ...command.aliases()]);
  if (args.length === 0 || [...names, "help"].includes(args[0])) return;
  const isFile = (word: string): boolean => word === "-" || /[./]/.test(word) || existsSync(word);
  if (!args.some((word) => !/^-./.test(word) && isFile(word))) return;
  if (!args[0].startsWith("-") && !isFile(args[0])) return;
  if (args.some((word) => [...names, "-h", "--help"].includes(word))) return;
  const words = args.map((word) =>
    /^[\w./,:=@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`,
  );
  const rest = words.join(" ");
  const time = args.some((word) => /^--(time|batch)\b/.test(word)) ? "" : " --time COLUMN";
  throw new UsageError(
    [
      "name an algorithm first.",
      ...(time ? [`  For the clusters of a file:  shoal cluster ${rest}`] : []),
      `  To follow them over time:    shoal track ${rest}${time}`,
    ].join("\n"),
  );
}

function createProgram(signal: AbortSignal): Program {
  const program = new Program("shoal")
    .addHelpText("before", OPENING)
    .usage("ALGORITHM FILE... [options]")
    .version(version())
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error/, "shoal")) })
    .exitOverride();
  for (const command of commands) addCommand(program, command, signal);
  program
    .command("ui")
    .description("a page for trying the algorithms on a CSV file or on two Gaussians")
    .addOption(
      numberFlag("--port <n>", "the port on 127.0.0.1; 0 takes any free one").default(7465),
    )
    .addHelpText("after", "\nExample:\n  shoal ui --port 8000")
    .action(async ({ port }: { port: number }) => {
      if (!Number.isInteger(port) || port < 0 || port > 65535)
        throw new UsageError("--port must be from 0 to 65535");
      await (await import("./ui/server.js")).serve(port, signal);
    });
  return program;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs the `shoal` command with these arguments, and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const interrupt = new AbortController();
  // A second signal does not wait. Unlike death by a signal, an exit lets listeners remove their files.
  const onSignal = (): void =>
    interrupt.signal.aborted ? process.exit(EXIT.interrupted) : interrupt.abort();
  for (const name of SIGNALS) process.on(name, onSignal);
  // A failed write also rejects, and is handled below.
  process.stdout.on("error", () => {});
  process.stderr.on("error", () => {});
  try {
    const program = createProgram(interrupt.signal);
    requireAlgorithm(program, args);
    await program.parseAsync(args, { from: "user" });
    return EXIT.done;
  } catch (error) {
    if (interrupt.signal.aborted) return EXIT.interrupted;
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    // The reader has all that it wants, as after `| head`.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") return EXIT.done;
    const { message, status } = explain(error);
    process.stderr.write(`shoal: ${printable(message)}\n`);
    return status;
  } finally {
    for (const name of SIGNALS) process.off(name, onSignal);
  }
}
