// A worker that compiles binaries, so that the two builds of the kernels take a core each.
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { parentPort, workerData } from "node:worker_threads";

const FLAGS = `--outFile kernels.wasm --optimizeLevel 3 --shrinkLevel 0 --noAssert --importMemory
  --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536 --runtime stub --use abort=
  --debug --disableWarning 112`.split(/\s+/);
// V8 does not inline WebAssembly calls, so small functions must be inlined here.
binaryen.setFlexibleInlineMaxSize(200);
binaryen.setAlwaysInlineMaxSize(60);

/**
 * @param {string} entry
 * @param {string} features
 */
async function compile(entry, features) {
  let binary = new Uint8Array(0);
  const { error } = await asc.main([entry, "--enable", features, ...FLAGS], {
    stderr: process.stderr,
    writeFile(name, contents) {
      if (name === "kernels.wasm") binary = /** @type {Uint8Array<ArrayBuffer>} */ (contents);
    },
  });
  if (error) throw error;
  return binary;
}

/** @type {[entry: string, features: string][]} */
const jobs = workerData;
const binaries = [];
for (const job of jobs) binaries.push(await compile(...job));
parentPort?.postMessage(binaries);
