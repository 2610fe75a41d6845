import { build } from "esbuild";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/**
 * Bundles a module and writes it out as a string, `source`. Code for another thread travels this
 * way, because a user's bundler would lose a separate file.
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
  });
  await mkdir(dirname(target), { recursive: true });
  await writeFile(
    target,
    `export const source: string = ${JSON.stringify(outputFiles[0].text)};\n`,
  );
}
