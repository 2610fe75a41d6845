// The --state file: a saved model, with notes on how its input was read.
import { ShoalError } from "@shoal/data";
import { isObject, notesOf, withNotes } from "@shoal/data/internal";
import { readFile } from "node:fs/promises";
import type { InputNotes } from "./input/input.js";
import { fileSink } from "./output/sink.js";

export async function readState(
  path: string | undefined,
): Promise<{ saved?: Uint8Array; notes: InputNotes }> {
  if (path === undefined) return { notes: {} };
  // A path that cannot be written should fail now, not after all the work.
  fileSink(path).discard();
  try {
    const saved = await readFile(path);
    const notes = notesOf(saved);
    return { saved, notes: isObject(notes) ? notes : {} };
  } catch (error) {
    if (error instanceof ShoalError) throw new ShoalError(error.code, `${path}: ${error.message}`);
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return { notes: {} };
    throw error;
  }
}

export async function writeState(
  path: string,
  model: Uint8Array,
  notes: InputNotes,
): Promise<void> {
  const bytes = await withNotes(model, notes);
  const sink = fileSink(path);
  try {
    await sink.write(bytes);
    sink.commit();
  } finally {
    sink.discard();
  }
}
