// Builds the library in the working folder: its declarations, and its code as one module. Node takes
// about a millisecond to load each, which for a module per source would be most of a small run.
//
// Where a package has src/internal.ts, dist/internal.js holds all the code and is what other packages
// load. dist/index.js then only picks the public names.
import { build } from "esbuild";
import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { portableMath } from "./portable-math.js";

/** @type {import("esbuild").Plugin} */
const toInternal = {
  name: "to-internal",
  setup(plugin) {
    plugin.onResolve({ filter: /^@shoal\/[\w-]+$/ }, ({ path }) => {
      const hasInternal = existsSync(`../${path.split("/")[1]}/src/internal.ts`);
      return { path: hasInternal ? `${path}/internal` : path, external: true };
    });
  },
};

/**
 * @param {string[]} sources
 * @param {string} outfile
 * @returns {Promise<string[]>} The names that it exports.
 */
async function bundle(sources, outfile) {
  const contents = sources.map((name) => `export * from "./${name}.ts";`).join("\n");
  const { metafile } = await build({
    stdin: { contents, resolveDir: "src" },
    outfile,
    bundle: true,
    packages: "external",
    plugins: [toInternal, portableMath],
    platform: "node",
    format: "esm",
    target: "node20",
    metafile: true,
  });
  return metafile.outputs[outfile].exports;
}

rmSync("dist", { recursive: true, force: true });
// TypeScript 7 compiles ten times as fast as 6, which stays for the tools that need its API.
const native = createRequire(import.meta.url).resolve("@typescript/native/package.json");
const compiler = join(dirname(native), "bin/tsc");
const { status } = spawnSync(process.execPath, [compiler, "--emitDeclarationOnly"], {
  stdio: "inherit",
});
if (status !== 0) process.exit(1);
const names = await bundle(["index"], "dist/index.js");
if (existsSync("src/internal.ts")) {
  await bundle(["index", "internal"], "dist/internal.js");
  writeFileSync("dist/index.js", `export { ${names.join(", ")} } from "./internal.js";\n`);
}
