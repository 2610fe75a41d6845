// Makes the checked build from the shipped binary, by putting a bounds check before every instruction
// that touches memory. src/checked.ts describes the page table that the checks read.
import binaryen from "assemblyscript/binaryen";
import { CHECKED_HEAP_BASE, VIRTUAL_PAGE_BITS, kernelBinary } from "./dist/index.js";

/** The engine calls these itself, with real addresses. */
const HOST_FUNCTIONS = "$assembly/base/runtime/";

const TYPES = ["i32", "i64", "f32", "f64", "v128"];
const LOCALS = [
  "(local $check.address i32) (local $check.entry i32) (local $check.offset i32)",
  ...TYPES.map((type) => `(local $check.${type} ${type})`),
].join(" ");

/**
 * Replaces the virtual address on the stack with the real one, or traps.
 * @param {string} bytes An expression for the length of the access.
 */
function translate(bytes) {
  return `local.set $check.address
    (local.set $check.entry (i32.add (global.get $pageTable)
      (i32.shl (i32.shr_u (local.get $check.address) (i32.const ${VIRTUAL_PAGE_BITS})) (i32.const 4))))
    (local.set $check.offset (i32.sub (local.get $check.address) (i32.load (local.get $check.entry))))
    (if (i64.gt_u (i64.add (i64.extend_i32_u (local.get $check.offset)) (i64.extend_i32_u ${bytes}))
        (i64.load offset=8 (local.get $check.entry)))
      (then
        (global.set $faultAddress (local.get $check.address))
        (global.set $faultBytes ${bytes})
        (unreachable)))
    (i32.add (local.get $check.offset) (i32.load offset=4 (local.get $check.entry)))`;
}

const ADDITIONS = `
  (global $pageTable (export "pageTable") (mut i32) (i32.const 0))
  (global $faultAddress (export "faultAddress") (mut i32) (i32.const 0))
  (global $faultBytes (export "faultBytes") (mut i32) (i32.const 0))
  (export "memory" (memory 0))
  (func $check.heapBase (export "heapBase") (result i32) (i32.const ${CHECKED_HEAP_BASE}))
  (func $check.range (param $start i32) (param $bytes i32) (result i32) ${LOCALS}
    (if (i32.eqz (local.get $bytes)) (then (return (i32.const 0))))
    local.get $start
    ${translate("(local.get $bytes)")})
  (func $check.fill (param $to i32) (param $value i32) (param $bytes i32)
    (memory.fill (call $check.range (local.get $to) (local.get $bytes))
      (local.get $value) (local.get $bytes)))
  (func $check.copy (param $to i32) (param $from i32) (param $bytes i32)
    (memory.copy (call $check.range (local.get $to) (local.get $bytes))
      (call $check.range (local.get $from) (local.get $bytes)) (local.get $bytes)))`;

/** As in `i32.load8_u offset=4` and `v128.store32_lane align=4 1`. */
const ACCESS =
  /^((\w+)\.(load|store)(?:(\d+)(?:x(\d+))?)?(\w*))(?: \$\S+)?(?: offset=(\d+))?(?: align=\d+)?( \d+)?$/;

/** @param {string} instruction */
function checked(instruction) {
  const bulk = /^memory\.(fill|copy)\b/.exec(instruction);
  if (bulk) return `call $check.${bulk[1]}`;
  if (!/^(memory\.|\w+\.(load|store|atomic))/.test(instruction)) return instruction;
  const access = ACCESS.exec(instruction);
  if (!access) throw new Error(`cannot check the instruction ${instruction}`);
  const [, name, type, action, bits = type.slice(1), lanes = "1", suffix, offset = "0", lane = ""] =
    access;
  const hasOperand = action === "store" || suffix === "_lane";
  return [
    hasOperand ? `local.set $check.${type}` : "",
    `i32.const ${offset} i32.add`,
    translate(`(i32.const ${(Number(bits) * Number(lanes)) / 8})`),
    hasOperand ? `local.get $check.${type}` : "",
    name + lane,
  ].join("\n");
}

/** @returns {Uint8Array} */
export function checkedBinary() {
  const {
    MutableGlobals,
    SIMD128,
    Atomics,
    BulkMemory,
    BulkMemoryOpt,
    SignExt,
    NontrappingFPToInt,
  } = binaryen.Features;
  const features =
    MutableGlobals | SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt;
  const shipped = binaryen.readBinary(kernelBinary("plain"));
  shipped.setFeatures(features);
  shipped.removeExport("heapBase");
  const lines = shipped.emitStackIR().trim().split("\n").slice(0, -1);
  shipped.dispose();

  let inKernel = false;
  const text = lines.map((line) => {
    const trimmed = line.trim();
    if (!trimmed.startsWith("(func ")) return inKernel ? checked(trimmed) : line;
    inKernel = !trimmed.includes(HOST_FUNCTIONS);
    return `${line} ${LOCALS}`;
  });
  const module = binaryen.parseText(`${text.join("\n")}${ADDITIONS})`);
  module.setFeatures(features);
  if (!module.validate()) throw new Error("the checked build is not valid");
  binaryen.setDebugInfo(true);
  const result = module.emitBinary();
  module.dispose();
  return result;
}
