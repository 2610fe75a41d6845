// The later Node versions that Shoal supports. The npm registry carries their binaries.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "./setup.js";

export const LATER_NODES = [22, 24];

/**
 * Installs a version on first use, and gives the folder that holds its `node`.
 * @param {number} version
 */
export function nodeFolder(version) {
  const prefix = join(root, "node_modules", ".cache", `node-${version}`);
  const binaries = `node-${process.platform}-${process.arch}`;
  const folder = join(prefix, "node_modules", binaries, "bin");
  if (!existsSync(join(folder, "node")))
    execFileSync("npm", ["install", "--prefix", prefix, "--no-audit", `${binaries}@${version}`], {
      stdio: ["ignore", 2, 2],
    });
  return folder;
}
