#!/usr/bin/env node
import { main } from "../dist/bundle/index.js";

const status = await main(process.argv.slice(2));
// Input that is still open, such as a pipe after an error, must not keep the process alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
