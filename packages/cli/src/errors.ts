import { ShoalError } from "@shoal/data";
import { type Part, UsageError } from "./command.js";

export const EXIT = { done: 0, failure: 1, usage: 2, interrupted: 130 } as const;

/** The flag for one of the API's options. */
export function flagFor(option: string): string {
  return option.length === 1
    ? `-${option}`
    : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Tells an algorithm's complaint about its input in terms of the file. */
export function locateError(error: unknown, { file, time, lines }: Part): unknown {
  if (!(error instanceof ShoalError) || error.code !== "INVALID_INPUT") return error;
  const place = [file];
  if (time !== undefined) place.push(`step ${time}`);
  const message = lines
    ? error.message.replace(
        /\brows (\d+) and (\d+)/,
        (_, a: string, b: string) => `lines ${lines[Number(a)]} and ${lines[Number(b)]}`,
      )
    : error.message;
  return new ShoalError(error.code, `${place.join(", ")}: ${message}`, { value: error.value });
}

/** The message and exit status for a failure. Only a fault of Shoal's own gets a stack trace. */
export function explain(error: unknown): { message: string; status: number } {
  if (error instanceof UsageError) return { message: error.message, status: EXIT.usage };
  if (error instanceof ShoalError) {
    const { option, code } = error;
    const named = option !== undefined && error.message.startsWith(`${option} `);
    const message = named ? flagFor(option) + error.message.slice(option.length) : error.message;
    return { message, status: code.endsWith("_OPTION") ? EXIT.usage : EXIT.failure };
  }
  if (!(error instanceof Error)) return { message: String(error), status: EXIT.failure };
  return {
    message: "syscall" in error ? error.message : (error.stack ?? error.message),
    status: EXIT.failure,
  };
}
