import { build } from "esbuild";
import { readFileSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, relative } from "node:path";
import { portableMath } from "./portable-math.js";

/**
 * The kernels would be most of a bundle of tasks, and every user has them already. `builtFrom` puts them back.
 * @param {string} text
 */
function withoutKernels(text) {
  const generated = new URL("../../packages/core-wasm/src/generated/kernels.ts", import.meta.url);
  const binaries = readFileSync(generated, "utf8").matchAll(/(plain|relaxed): string = "(.*)"/g);
  for (const [, build, encoded] of binaries) {
    if (!text.includes(encoded)) throw new Error(`the ${build} kernels are not in the bundle`);
    text = text.replaceAll(encoded, `<${build} kernels>`);
  }
  return text;
}

/**
 * Bundles a module and writes it out as a string, `source`. Code for another thread travels this
 * way, because a user's bundler would lose a separate file.
 *
 * A module with exports is a bundle of tasks, whose `source` is a function. The engine is told of the module itself too, so that the
 * calling thread can run the tasks where a page's policy forbids evaluating a string.
 * @param {string} entry
 * @param {string} target The TypeScript file to write.
 */
export async function embed(entry, target) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    minify: true,
    write: false,
    plugins: [portableMath],
  });
  const text = JSON.stringify(outputFiles[0].text);
  const original = relative(dirname(target), entry).replaceAll("\\", "/").replace(/ts$/, "js");
  const lines = /^export /m.test(await readFile(entry, "utf8"))
    ? [
        `import { builtFrom } from "@shoal/engine/internal";`,
        `import * as entries from "./${original}";`,
        `export const source: () => string = /* @__PURE__ */ builtFrom(entries, ${withoutKernels(text)});`,
      ]
    : [`export const source: string = ${text};`];
  await mkdir(dirname(target), { recursive: true });
  await writeFile(target, `${lines.join("\n")}\n`);
}
