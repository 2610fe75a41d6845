import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import { afterAll, beforeAll, expect, it } from "vitest";
import { LATER_NODES, nodeFolder } from "../../../../scripts/nodes.js";
import { root } from "../../../../scripts/setup.js";
import { install, pack, packageNames, tarballOf } from "../../../../scripts/tarballs.js";
import { examplesIn } from "../../guard/examples.js";

const folder = mkdtempSync(join(tmpdir(), "shoal-install-"));
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
beforeAll(() => {
  pack(folder);
  LATER_NODES.forEach(nodeFolder);
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true }));

const ALGORITHMS = [
  "kmeans",
  "spectral",
  "evolutionary-kmeans",
  "affect",
  "pcm",
  "clustream",
  "stsc",
  "dep",
  "pso",
  "text",
  "leiden",
  "density",
  "hierarchy",
  "mixture",
  "facetnet",
  "pareto",
  "itemsets",
  "auto",
];

it.each(ALGORITHMS)(
  "installs %s alone, and runs its example imported, required, bundled and on later Node versions",
  async (name) => {
    const project = join(folder, name);
    install(folder, [name], project);
    const modules = join(project, "node_modules");
    expect(
      readdirSync(modules, { recursive: true }).reduce(
        (bytes, file) => bytes + statSync(join(modules, file)).size,
        0,
      ),
    ).toBeLessThan(name === "auto" ? 3.2e6 : 2e6); // It brings several methods, and ml-matrix.

    const [example] = examplesIn(join(modules, "@shoal", name, "README.md"));
    writeFileSync(join(project, "main.mjs"), example);
    writeFileSync(
      join(project, "main.cjs"),
      `(async () => {\n${example.replace(/^import (.*) from (".*");/gm, "const $1 = require($2);")}})();`,
    );
    await build({
      entryPoints: [join(project, "main.mjs")],
      outfile: join(folder, `${name}.mjs`),
      bundle: true,
      platform: "node",
      format: "esm",
    });
    const [imported, ...others] = ["main.mjs", "main.cjs", `../${name}.mjs`].map((file) =>
      run(project, process.execPath, file),
    );
    expect([imported, ...others]).toEqual([expect.stringMatching(/\d/), imported, imported]);
    for (const version of LATER_NODES)
      expect(run(project, join(nodeFolder(version), "node"), "main.cjs")).toMatch(/\d/);
  },
);

it.each(packageNames)(
  "packs %s so that publint and are-the-types-wrong are content",
  async (name) => {
    const tarball = tarballOf(folder, name);
    expect(
      (
        await publint({
          pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
          level: "warning",
        })
      ).messages,
    ).toEqual([]);
    // Node 20.19 and later can require an ES module.
    expect(
      run(
        root,
        join(root, "node_modules/.bin/attw"),
        tarball,
        "--profile",
        "esm-only",
        "--no-definitely-typed",
      ),
    ).toContain(`@shoal/${name}`);
  },
);

it("gives a working command when the latest commit is installed from a git URL", () => {
  const project = join(folder, "from-git");
  mkdirSync(project);
  writeFileSync(join(project, "points.csv"), "x\n1\n2\n9\n");
  run(
    project,
    "npm",
    "install",
    "--prefix",
    project,
    "--prefer-offline",
    `git+${pathToFileURL(root)}`,
  );
  const rows = run(
    project,
    "node_modules/.bin/shoal",
    "kmeans",
    "points.csv",
    "-k",
    "2",
    "--report",
    "out.html",
  );
  expect(rows).toMatch(/^row,cluster\n1,(\d)\n2,\1\n3,(?!\1)\d\n$/);
  expect(readFileSync(join(project, "out.html"), "utf8")).toContain("points.csv");
  writeFileSync(
    join(project, "weeks.csv"),
    `week,x\n${[1, 2].flatMap((week) => [0, 1, 2, 50, 51, 52].map((x) => `${week},${x}\n`)).join("")}`,
  );
  const labelsOf = (...args) =>
    run(project, "node_modules/.bin/shoal", ...args)
      .match(/\d+$/gm)
      .join("");
  expect(labelsOf("cluster", "weeks.csv", "--columns", "x")).toBe("000111000111");
  expect(labelsOf("track", "weeks.csv", "--time", "week")).toBe("000111000111");
  // These readers and the writer are loaded only when they are needed.
  const workbook = join(root, "packages/io/test/fixtures/written/mac.xlsx");
  run(project, "node_modules/.bin/shoal", "kmeans", workbook, "-k", "1", "--out", "out.parquet");
  expect(readFileSync(join(project, "out.parquet"), "latin1")).toMatch(/^PAR1/);
  const python = (path) => readdirSync(path).filter((file) => file.endsWith(".py"));
  expect(python(join(project, "node_modules/shoal/bundle/python"))).toEqual(
    python(join(root, "packages/spark/python")),
  );
}, 600_000);
