// Usage: node scripts/tasks.js TASK... [turborepo flags]
import { availableParallelism } from "node:os";
import { locateData, turbo } from "./setup.js";

const args = process.argv.slice(2);
locateData();

// Benchmarks get the machine to themselves. Tests often wait for a worker or a process, so one more fills the gaps.
const flags = args.includes("bench")
  ? ["--concurrency=1", "--log-prefix=none"]
  : [`--concurrency=${availableParallelism() + 1}`];

turbo(["build"], { quiet: true });
// Node reads these certificates at every start, which doubles the time of the tests' many short processes.
if (args[0] === "test") delete process.env.NODE_EXTRA_CA_CERTS;
turbo([...flags, "--only", "--output-logs=new-only", ...args]);
