// Runs the tests on kernels with bounds checks. Usage: node scripts/test-checked.js [turborepo flags]
//
// The ordinary build stays as it is. The checked binary goes to a temporary folder, with a module that
// every Node process loads first, and that hands out this binary in place of the shipped one.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, turbo } from "./setup.js";

const PRELOAD = `
if (globalThis.WebAssembly) {
  WebAssembly.Module = new Proxy(WebAssembly.Module, {
    construct(Module, [bytes]) {
      const module = new Module(bytes);
      const names = Module.exports(module).map(({ name }) => name);
      if (!names.includes("heapBase") || names.includes("pageTable")) return module;
      return new Module(require("node:fs").readFileSync(__dirname + "/checked.wasm"));
    },
  });
}`;

turbo(["build"], { quiet: true });
const { checkedBinary } = await import(
  pathToFileURL(join(root, "packages/core-wasm/instrument.js")).href
);
const folder = mkdtempSync(join(tmpdir(), "shoal-checked-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, "checked.wasm"), checkedBinary());
writeFileSync(join(folder, "preload.cjs"), PRELOAD);

const preload = `--require ${JSON.stringify(join(folder, "preload.cjs"))}`;
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} ${preload}`;
process.env.SHOAL_CHECKED = "1";
// With --only nothing is built, so nothing that is cached can depend on the checked binary.
const flags = ["--only", "--continue", `--concurrency=${availableParallelism()}`];
turbo(["test", ...flags, ...process.argv.slice(2)]);
