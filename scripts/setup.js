// Makes a fresh clone ready to run. It may import nothing but Node's own modules.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** The folder in which the user typed the npm command. */
export const userFolder = process.env.INIT_CWD ?? process.cwd();

/** Makes SHOAL_DATA, the folder of the public data sets, absolute, and gives it its default. */
export function locateData() {
  const data = process.env.SHOAL_DATA;
  process.env.SHOAL_DATA = data ? resolve(userFolder, data) : resolve(root, "../shared/data");
}

/** Installs the dependencies, unless those of this lock file are installed already. */
function install() {
  const stamp = join(root, "node_modules", ".shoal-lock");
  const lock = createHash("sha256")
    .update(readFileSync(join(root, "package-lock.json")))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return;
  console.error("Installing dependencies...");
  const { status } = spawnSync("npm ci --include=dev --no-audit --ignore-scripts", {
    cwd: root,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, lock);
}

/**
 * Runs turborepo tasks, and exits if one fails.
 * @param {string[]} args
 * @param {{ quiet?: boolean, installed?: boolean }} options `quiet` shows the output only after a
 * failure. `installed` says that npm has just installed the dependencies.
 */
export function turbo(args, { quiet = false, installed = false } = {}) {
  if (!installed) install();
  const launcher = join(root, "node_modules", "turbo", "bin", "turbo");
  const { status, stdout, stderr } = spawnSync(process.execPath, [launcher, "run", ...args], {
    cwd: root,
    encoding: "utf8",
    stdio: quiet ? ["ignore", "pipe", "pipe"] : "inherit",
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: "1", TURBO_NO_UPDATE_NOTIFIER: "1" },
  });
  if (status === 0) return;
  if (quiet) console.error(stdout, stderr);
  process.exit(status ?? 1);
}
