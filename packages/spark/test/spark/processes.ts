import { readFileSync, readdirSync } from "node:fs";

/** Running processes that were started with this variable in their environment. */
export function processesWith(variable) {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      const [environment, command] = ["environ", "cmdline"].map((file) =>
        readFileSync(`/proc/${pid}/${file}`, "utf8"),
      );
      return environment.includes(variable) ? [{ pid: Number(pid), command }] : [];
    } catch {
      return [];
    }
  });
}
