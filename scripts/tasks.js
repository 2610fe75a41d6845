// Usage: node scripts/tasks.js TASK... [turborepo flags]
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { root, turbo, userFolder } from "./setup.js";

const args = process.argv.slice(2);
const data = process.env.SHOAL_DATA;
process.env.SHOAL_DATA = data ? resolve(userFolder, data) : resolve(root, "../shared/data");

// Benchmarks get the machine to themselves.
const flags = args.includes("bench")
  ? ["--concurrency=1", "--log-prefix=none"]
  : [`--concurrency=${availableParallelism()}`];

turbo(["build"], { quiet: true });
turbo([...flags, "--output-logs=new-only", ...args]);
