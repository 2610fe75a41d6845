// Usage: node scripts/tasks.js TASK... [turborepo flags]
import { availableParallelism } from "node:os";
import { locateData, turbo } from "./setup.js";

const args = process.argv.slice(2);
locateData();

// Benchmarks get the machine to themselves.
const flags = args.includes("bench")
  ? ["--concurrency=1", "--log-prefix=none"]
  : [`--concurrency=${availableParallelism()}`];

turbo(["build"], { quiet: true });
turbo([...flags, "--output-logs=new-only", ...args]);
