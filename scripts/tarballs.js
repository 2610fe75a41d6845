// Packs the packages, and installs one with those of Shoal's that it depends on.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "./setup.js";

export const packageNames = readdirSync(join(root, "packages")).filter(
  (name) => !name.startsWith("."),
);

/**
 * @param {string} name
 * @returns {{ version: string, dependencies?: Record<string, string> }}
 */
const manifestOf = (name) =>
  JSON.parse(readFileSync(join(root, "packages", name, "package.json"), "utf8"));

/**
 * @param {string} folder
 * @param {string} name
 */
export const tarballOf = (folder, name) =>
  join(folder, `shoal-${name}-${manifestOf(name).version}.tgz`);

/**
 * The package and all of Shoal's that it needs.
 * @param {string} name
 * @returns {string[]}
 */
function withDependencies(name) {
  const own = Object.keys(manifestOf(name).dependencies ?? {}).flatMap(
    (needed) => /^@shoal\/(.*)/.exec(needed)?.[1] ?? [],
  );
  return [...new Set([name, ...own.flatMap(withDependencies)])];
}

/**
 * @param {string} cwd
 * @param {string[]} args
 */
function npm(cwd, args) {
  const [program, ...first] = process.env.npm_execpath?.endsWith("npm-cli.js")
    ? [process.execPath, process.env.npm_execpath]
    : ["npm"];
  execFileSync(program, [...first, ...args, "--loglevel=error"], {
    cwd,
    stdio: ["ignore", "ignore", "inherit"],
  });
}

/** @param {string} folder Where the tarballs go. The packages must be built. */
export function pack(folder) {
  mkdirSync(folder, { recursive: true });
  npm(root, ["pack", "--workspace=packages", "--pack-destination", folder]);
}

/**
 * @param {string} folder Where the tarballs are.
 * @param {string[]} names
 * @param {string} project
 */
export function install(folder, names, project) {
  const tarballs = [...new Set(names.flatMap(withDependencies))].map((name) =>
    tarballOf(folder, name),
  );
  mkdirSync(project, { recursive: true });
  npm(project, [
    "install",
    "--prefix",
    project,
    "--no-audit",
    "--no-fund",
    "--prefer-offline",
    ...tarballs,
  ]);
}
