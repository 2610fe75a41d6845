// Real embeddings for the benchmarks, from Xenova/all-MiniLM-L6-v2.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { readArray } from "./protocol.js";
import { peersPython, pythonFile } from "./python.js";

/** The texts as unit vectors of 384 columns. They are embedded once, and kept under `name`. */
export function embed(
  name: string,
  texts: readonly string[],
): { data: Float32Array; rows: number; columns: number } {
  const folder = pythonFile("../.embeddings");
  const path = join(folder, `${name}.f32`);
  if (!existsSync(path)) {
    console.error(`Embedding ${name}...`);
    mkdirSync(folder, { recursive: true });
    const args = [pythonFile("embed.py"), `${path}.part`, String(availableParallelism())];
    execFileSync(peersPython(), args, { input: JSON.stringify(texts), stdio: ["pipe", 2, 2] });
    renameSync(`${path}.part`, path);
  }
  const data = readArray({ path, type: "float32" }) as Float32Array;
  return { data, rows: texts.length, columns: data.length / texts.length };
}
