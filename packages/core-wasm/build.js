// Compiles assembly/, and writes the binaries, each kernel's parameters and the layouts as TypeScript.
import { once } from "node:events";
import { mkdir, readFile, readdir, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { Worker } from "node:worker_threads";

/**
 * @param {[entry: string, features: string][]} jobs
 * @returns {Promise<Uint8Array<ArrayBuffer>[]>}
 */
async function compile(...jobs) {
  const worker = new Worker(new URL("compile.js", import.meta.url), { workerData: jobs });
  return (await once(worker, "message"))[0];
}

const RELAXED = "simd,threads,relaxed-simd";
const [[wasm], [relaxed, probe]] = await Promise.all([
  compile(["assembly/index.ts", "simd,threads"]),
  compile(["assembly/index.ts", RELAXED], ["assembly/probe.ts", RELAXED]),
]);

// A kernel is an export whose first parameter is a Chunk. Its comment's @optional
// tag lists the parameters that a caller may leave out, which arrive as 0.
const KERNEL = /(?:@optional ([\w ]+)\s+\*\/\s+)?export function (\w+)\(\s*chunk: Chunk,([^)]*)\)/g;
const exported = WebAssembly.Module.exports(new WebAssembly.Module(wasm)).map(({ name }) => name);
/** @type {Record<string, Record<string, string>>} */
const signatures = {};
// Each family's layout.ts is valid in both languages, so the host gets a copy of the same text.
let layouts = "type i32 = number;\ntype f32 = number;\n";
for (const file of (await readdir("assembly", { recursive: true })).sort()) {
  if (!file.endsWith(".ts")) continue;
  const source = await readFile(`assembly/${file}`, "utf8");
  if (basename(file) === "layout.ts") layouts += `\n${source}`;
  for (const [, optional = "", name, parameters] of source.matchAll(KERNEL)) {
    if (!exported.includes(name)) continue;
    signatures[name] = {};
    for (const [, parameter, type] of parameters.matchAll(/(\w+): (\w+)/g)) {
      const prefix = optional.split(" ").includes(parameter) ? "optional " : "";
      signatures[name][parameter] = prefix + (type === "Span" ? "span" : "number");
    }
  }
}

const binaries = Object.entries({ plain: wasm, relaxed, probe }).map(
  ([name, bytes]) => `export const ${name}: string = "${Buffer.from(bytes).toString("base64")}";\n`,
);
await mkdir("src/generated", { recursive: true });
await writeFile("src/generated/layouts.ts", layouts);
await writeFile(
  "src/generated/kernels.ts",
  binaries.join("") +
    `export const signatures = ${JSON.stringify(signatures, null, 2)} as const;\n`,
);
