import {
  callChecked,
  createMemory,
  encodeChunk,
  isChecked,
  kernelModule,
  signatures,
} from "../src/index.js";

const GUARD = Buffer.alloc(64, 0xff);

/** Calls kernels directly. Every array is followed by guard bytes, which must survive. */
export class Machine {
  memory = createMemory();
  kernels;
  guards = [];
  top;

  constructor(start = 0, module = kernelModule()) {
    this.kernels = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports;
    this.memory.grow(200 + Math.ceil(start / 65536));
    this.top = Math.max(start, Math.ceil(this.kernels.heapBase() / 16) * 16);
  }

  put(array) {
    const view = new array.constructor(this.memory.buffer, this.top, array.length);
    view.set(array);
    const guard = new Uint8Array(this.memory.buffer, this.top + array.byteLength, GUARD.length);
    guard.set(GUARD);
    this.guards.push(guard);
    this.top += Math.ceil(array.byteLength / 16) * 16 + 64;
    return view;
  }

  /** Memory full of rubbish, as the engine may hand out. */
  dirty(type, length) {
    return this.put(new type(new Uint8Array(length * type.BYTES_PER_ELEMENT).fill(0x7b).buffer));
  }

  chunk(rows, { single, sparse }, start = 0) {
    const Values = single ? Float32Array : Float64Array;
    const shape = {
      start,
      rows: rows.length,
      columns: rows[0].length,
      single,
      indptr: 0,
      indices: 0,
    };
    const values = this.put(Values.from(flat(rows).filter((value) => !sparse || value !== 0)));
    let indices;
    if (sparse) {
      const columns = rows.map((row) => [...row.keys()].filter((j) => row[j] !== 0));
      let total = 0;
      shape.indptr = this.put(
        Int32Array.from([0, ...columns.map((row) => (total += row.length))]),
      ).byteOffset;
      indices = this.put(Int32Array.from(flat(columns)));
      shape.indices = indices.byteOffset;
    }
    return {
      values,
      indices,
      descriptor: this.put(Int32Array.from(encodeChunk({ ...shape, values: values.byteOffset }))),
    };
  }

  /** The chunk of a pass over a count of rows, which has no values. */
  counted(rows, start = 0) {
    const shape = { start, rows, columns: 0, single: false, values: 0, indptr: 0, indices: 0 };
    return { descriptor: this.put(Int32Array.from(encodeChunk(shape))) };
  }

  call(kernel, chunk, args) {
    const names = Object.keys(signatures[kernel]);
    const values = [chunk.descriptor, ...names.map((name) => args[name])].map(
      (argument) => argument?.byteOffset ?? argument ?? 0,
    );
    if (isChecked(this.kernels)) {
      const extents = names.map((name) =>
        ArrayBuffer.isView(args[name]) ? { name, bytes: args[name].byteLength } : undefined,
      );
      callChecked(this.kernels, kernel, values, extents);
    } else {
      this.kernels[kernel](...values);
    }
    if (this.guards.some((guard) => !GUARD.equals(guard)))
      throw new Error(`${kernel} wrote out of bounds`);
  }
}

/** Seeded values that are exact in float32, a third of them zero. */
export function numbers(seed) {
  const next = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const value = () => (next() < 0.33 ? 0 : Math.fround(10 * next() - 5));
  return {
    next,
    below: (limit) => Math.floor(limit * next()),
    rows: (count, columns) =>
      Array.from({ length: count }, () => Array.from({ length: columns }, value)),
  };
}

export const LAYOUTS = [
  { single: false, sparse: false },
  { single: true, sparse: false },
  { single: false, sparse: true },
  { single: true, sparse: true },
];

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

export function squared(a, b) {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

/** As `values.flat(2)`, which is many times slower. */
export function flat(values, into = []) {
  for (const value of values)
    if (Array.isArray(value)) flat(value, into);
    else into.push(value);
  return into;
}

export function largestGap(actual, expected) {
  if (actual.length !== expected.length) return Infinity;
  return [...actual].reduce(
    (gap, x, i) => Math.max(gap, Math.abs(x - expected[i]) / (1 + Math.abs(expected[i]))),
    0,
  );
}
