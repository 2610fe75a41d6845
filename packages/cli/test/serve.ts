import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { BIN } from "./shell.js";

/** Starts `shoal ui` on a free port, and gives its address. */
export async function serve() {
  const child = spawn(process.execPath, [BIN, "ui", "--port", "0"]);
  onTestFinished(() => void child.kill());
  const [line] = await once(child.stdout, "data");
  return { child, url: /http:\S+/.exec(line)[0] };
}
