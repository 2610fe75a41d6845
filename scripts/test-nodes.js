// Runs the tests again on each later Node version.
import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { LATER_NODES, nodeFolder } from "./nodes.js";
import { root, turbo } from "./setup.js";

turbo(["build"], { quiet: true });
for (const folder of LATER_NODES.map(nodeFolder)) {
  const env = { ...process.env, PATH: `${folder}${delimiter}${process.env.PATH}` };
  const { status } = spawnSync(join(folder, "node"), ["scripts/tasks.js", "test"], {
    cwd: root,
    env,
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}
