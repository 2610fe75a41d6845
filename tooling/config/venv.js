import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/**
 * Makes a Python virtual environment with these requirements, unless it is there already.
 * @param {string} folder
 * @param {string} requirements The path of a requirements file.
 * @returns {string} The folder of its programs.
 */
export function ensureVenv(folder, requirements) {
  const programs = join(folder, process.platform === "win32" ? "Scripts" : "bin");
  const stamp = join(folder, "installed.txt");
  const wanted = readFileSync(requirements, "utf8");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return programs;
  console.error(`Installing ${wanted.trim().split("\n").join(", ")}...`);
  /** @type {import("node:child_process").ExecFileSyncOptions} */
  const options = { stdio: ["ignore", 2, 2] };
  execFileSync(process.env.PYTHON ?? "python3", ["-m", "venv", folder], options);
  execFileSync(
    join(programs, "python"),
    ["-m", "pip", "install", "-q", "-r", requirements],
    options,
  );
  writeFileSync(stamp, wanted);
  return programs;
}
