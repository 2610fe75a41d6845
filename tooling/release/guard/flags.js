// Reads the flags of the `shoal` command, and finds the changes that would break a script.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Each flag in a help text, under each of its names, with the form of its value and its choices. */
export function flagsInHelp(help, required = []) {
  const entries = help.replace(/\n {3,}/g, " ").matchAll(/^ {2}(-.*?)(?: {2}(.*)|$)/gm);
  return Object.fromEntries(
    [...entries].flatMap(([, usage, description = ""]) => {
      const names = usage.match(/(?<=^| )-[\w-]+/g);
      const choices = /\(choices: ("[^"]*"(?:, "[^"]*")*)/.exec(description)?.[1];
      const flag = {
        value: usage.includes("<") ? "required" : usage.includes("[") ? "optional" : "none",
        ...(choices && { choices: JSON.parse(`[${choices}]`) }),
        ...(names.some((name) => required.includes(name)) && { required: true }),
      };
      return names.map((name) => [name, flag]);
    }),
  );
}

/** The flags of each command, in the built repository at `root`. */
export async function flagsOf(root) {
  const cli = join(root, "packages/cli");
  const { commands } = await import(pathToFileURL(join(cli, "dist/commands/index.js")).href);
  const helpOf = (...words) =>
    execFileSync(process.execPath, [join(cli, "bin/shoal.js"), ...words, "--help"], {
      encoding: "utf8",
    });
  const requiredOf = (command) =>
    command.flags().flatMap(({ mandatory, long }) => (mandatory ? [long] : []));
  return Object.fromEntries([
    ["shoal", flagsInHelp(helpOf())],
    ["shoal ui", flagsInHelp(helpOf("ui"))],
    ...commands.map((command) => [
      `shoal ${command.name}`,
      flagsInHelp(helpOf(command.name), requiredOf(command)),
    ]),
  ]);
}

function breaksInFlag(released, current) {
  if (!current) return ["is missing"];
  if (current.required && !released?.required) return ["is required"];
  if (!released) return [];
  // A flag that starts to take a value, even an optional one, would swallow the file name after it.
  if (
    released.value !== current.value &&
    `${released.value} ${current.value}` !== "required optional"
  )
    return [`its value was ${released.value} and is ${current.value}`];
  if (!current.choices) return [];
  if (!released.choices) return ["accepts only some values"];
  return released.choices
    .filter((choice) => !current.choices.includes(choice))
    .map((choice) => `does not accept ${choice}`);
}

/** One line for each break between two results of `flagsOf`. */
export function breaksInFlags(released, current) {
  return Object.entries(released).flatMap(([command, flags]) => {
    if (!current[command]) return [`${command}: is missing`];
    return Object.keys({ ...flags, ...current[command] }).flatMap((name) =>
      breaksInFlag(flags[name], current[command][name]).map(
        (text) => `${command} ${name}: ${text}`,
      ),
    );
  });
}
