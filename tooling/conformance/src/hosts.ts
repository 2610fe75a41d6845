// A package must run wherever a service may load it.
import { build } from "esbuild";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";

async function runNodeWith(options: string | undefined, ...args: string[]): Promise<string> {
  const settings = { timeout: 60_000, env: { ...process.env, NODE_OPTIONS: options } };
  return (await promisify(execFile)(process.execPath, args, settings)).stdout.trim();
}

const runNode = (...args: string[]): Promise<string> =>
  runNodeWith(process.env.NODE_OPTIONS, ...args);

async function runWebpack(entry: string, folder: string): Promise<void> {
  const { default: webpack } = await import("webpack");
  const config = {
    mode: "production",
    target: "node",
    entry,
    optimization: { minimize: false },
  } as const;
  const compiler = webpack({ ...config, output: { path: folder, filename: "webpack.cjs" } });
  const stats = await promisify(compiler.run.bind(compiler))();
  expect(stats?.toJson().errors).toEqual([]);
}

/**
 * Registers tests that run a program under each host. `call` is an expression for a result with k = 3,
 * given the package as `shoal` and `points`, which are three clusters of `rows` rows in all.
 */
export function runsInEveryHost(name: string, rows: number, call: string): void {
  const body = `
    const data = new Float64Array(${8 * rows}).map((_, i) => Math.sin(i * i) + (i % 8 === (i >> 3) % 3 ? 30 : 0));
    const points = { data, rows: ${rows}, columns: 8 };
    let workers = 0;
    process.on("worker", () => workers++);
    Promise.resolve(${call}).then(({ k }) => console.log(k + " " + (workers > 0)));`;
  const programs = {
    esm: `import * as shoal from "${name}";${body}`,
    cjs: `const shoal = require("${name}");${body}`,
  };

  describe(`${name} in a host`, () => {
    // The sources must lie where the package resolves, and the bundles where it does not.
    const sources = resolve("node_modules/.cache/hosts");
    const [esm, cjs] = [join(sources, "main.mjs"), join(sources, "main.cjs")];
    let bundles = "";
    beforeAll(() => {
      bundles = mkdtempSync(join(tmpdir(), "shoal-hosts-"));
      mkdirSync(sources, { recursive: true });
      writeFileSync(esm, programs.esm);
      writeFileSync(cjs, programs.cjs);
    });
    afterAll(() => [sources, bundles].forEach((folder) => rmSync(folder, { recursive: true })));

    const hosts: Record<string, () => Promise<string>> = {
      "under require": () => runNode(cjs),
      // Workers inherit what is in NODE_OPTIONS.
      "under --input-type=module and --disallow-code-generation-from-strings": () =>
        runNodeWith(
          "--input-type=module --disallow-code-generation-from-strings",
          "-e",
          programs.esm,
        ),
      "in a worker": () =>
        runNode("-e", `new (require("node:worker_threads").Worker)(${JSON.stringify(esm)})`),
      async "in an esbuild bundle"() {
        const outfile = join(bundles, "esbuild.mjs");
        await build({
          entryPoints: [esm],
          outfile,
          bundle: true,
          platform: "node",
          format: "esm",
          minify: true,
        });
        return runNode(outfile);
      },
      async "in a webpack bundle"() {
        await runWebpack(esm, bundles);
        return runNode(join(bundles, "webpack.cjs"));
      },
    };
    it.each(Object.keys(hosts))("runs on workers %s, and lets the process end", async (host) => {
      expect(await hosts[host]()).toBe("3 true");
    });
  });
}
