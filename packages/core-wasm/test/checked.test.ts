import { expect, it } from "vitest";
import { checkedBinary } from "../instrument.js";
import { tileScratchBytes } from "../src/index.js";
import { LAYOUTS, Machine, numbers } from "./machine.js";

const checked = new Machine(0, new WebAssembly.Module(checkedBinary()));
const [count, columns, k] = [21, 7, 5];
const rows = numbers(1).rows(count, columns);

function assign(machine, change = (args) => args) {
  const args = {
    centroids: machine.put(Float64Array.from(rows.slice(0, k).flat())),
    k,
    labels: machine.dirty(Int32Array, count),
    upper: machine.dirty(Float32Array, count),
    lower: machine.dirty(Float32Array, count),
    totals: machine.put(new Float64Array(k * (columns + 3))),
    changed: machine.put(new Float64Array(1)),
    scratch: machine.dirty(Uint8Array, tileScratchBytes(k, { columns, sparse: false })),
  };
  machine.call("assign", machine.chunk(rows, LAYOUTS[1]), { ...args, ...change(args) });
  return [args.labels, args.upper, args.lower, args.totals].map((array) => [...array]);
}

it("gives the same bits as the shipped build", () => {
  expect(assign(checked)).toEqual(assign(new Machine()));
});

it("catches a scratch that is too small", () => {
  expect(() => assign(checked, ({ scratch }) => ({ scratch: scratch.subarray(0, 3500) }))).toThrow(
    /^assign went out of bounds: \d+ bytes at offset \d+ of scratch, which has 3500$/,
  );
});

it.each(["centroids", "labels", "upper", "totals", "changed"])(
  "catches %s that is one number short",
  (name) => {
    const shorten = (args) => ({ [name]: args[name].subarray(0, -1) });
    expect(() => assign(checked, shorten)).toThrow(`of ${name}, which has`);
  },
);

it("catches the use of an argument that was left out", () => {
  expect(() => assign(checked, () => ({ upper: undefined }))).toThrow("left out");
});

it("catches a read before the start or past the end, where other arrays lie", () => {
  const [before, names, after] = [1, 2, 3].map((value) => checked.put(Int32Array.of(value)));
  for (const other of [before, after]) {
    const offset = other.byteOffset - names.byteOffset;
    const args = { labels: checked.put(Int32Array.of(offset / 4)), names };
    expect(() => checked.call("renameLabels", checked.counted(1), args)).toThrow(
      `4 bytes at offset ${offset} of names, which has 4`,
    );
  }
});

it("catches a bulk fill that is too long", () => {
  const args = { potentials: checked.dirty(Float64Array, count - 1) };
  expect(() => checked.call("startPotentials", checked.counted(count), args)).toThrow(
    `${8 * count} bytes at offset 0 of potentials`,
  );
});
