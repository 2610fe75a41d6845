// Lints all Python files, and type-checks those that are not tests.
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { ensureVenv } from "../tooling/config/venv.js";
import { root } from "./setup.js";

const programs = ensureVenv(join(root, "scripts/.venv"), join(root, "scripts/requirements.txt"));
const files = execFileSync("git", ["ls-files", "*.py"], { cwd: root, encoding: "utf8" })
  .trim()
  .split("\n");
const sources = files.filter((file) => !file.includes("/test/"));

// Several packages have a peers.py, and mypy takes only one module of a name at a time.
const commands = [
  ["ruff", "check", "-q"],
  ["ruff", "format", "--check", "-q"],
  ...sources.map((file) => ["mypy", file]),
];
for (const [program, ...args] of commands) {
  if (spawnSync(join(programs, program), args, { cwd: root, stdio: "inherit" }).status !== 0)
    process.exitCode = 1;
}
