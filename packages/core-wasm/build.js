// Compiles assembly/, and writes the binaries, each kernel's parameters and the layouts as TypeScript.
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { mkdir, readFile, readdir, writeFile } from "node:fs/promises";
import { basename } from "node:path";

const FLAGS = `--outFile kernels.wasm --optimizeLevel 3 --shrinkLevel 0 --noAssert --importMemory
  --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536 --runtime stub --use abort=
  --debug --disableWarning 112`.split(/\s+/);
// V8 does not inline WebAssembly calls, so small functions must be inlined here.
binaryen.setFlexibleInlineMaxSize(200);
binaryen.setAlwaysInlineMaxSize(60);

/**
 * @param {string} entry
 * @param {string} features
 */
async function compile(entry, features) {
  let binary = new Uint8Array(0);
  const { error } = await asc.main([entry, "--enable", features, ...FLAGS], {
    stderr: process.stderr,
    writeFile(name, contents) {
      if (name === "kernels.wasm") binary = /** @type {Uint8Array<ArrayBuffer>} */ (contents);
    },
  });
  if (error) throw error;
  return binary;
}

const wasm = await compile("assembly/index.ts", "simd,threads");
const relaxed = await compile("assembly/index.ts", "simd,threads,relaxed-simd");
const probe = await compile("assembly/probe.ts", "simd,threads,relaxed-simd");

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
