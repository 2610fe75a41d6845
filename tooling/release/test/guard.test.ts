// The guard itself, on a small library that is changed in one place at a time.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { programOf, recordOf } from "../guard/declarations.js";
import { breaksInFlags, flagsInHelp } from "../guard/flags.js";
import { breaksInTypes, missingAtRunTime } from "../guard/types.js";

function changed(text, from, to) {
  if (!text.includes(from)) throw new Error(`the sample has no ${from}`);
  return text.replace(from, to);
}

describe("declarations", () => {
  const RESULT =
    'export interface Result { labels: Int32Array; kind: "flat" | "tree"; parts?: Result[] }';
  const LIBRARY = `
    declare const OPEN: unique symbol;
    type Cut = "ratio" | "normalised";
    interface Engine { [OPEN](): number; close(): void; hold(rows: Float32Array): void }
    interface Progress { done: number }
    export interface Options {
      k: number; cut?: Cut; seed?: number; engine?: Engine; limits?: { rounds?: number };
      onProgress?: (progress: Progress) => void;
    }
    ${RESULT}
    export declare function cluster(points: number[][] | Float64Array, options: Options): Promise<Result>;
    export declare function first<Label>(labels: ArrayLike<Label>): Label;
    export declare class Model {
      #private;
      constructor(options?: Options);
      readonly options: Options;
      static load(bytes: Uint8Array): Model;
      step(time: number | Date): Result;
    }
    export {};`;
  const COMPATIBLE = [
    ["no change", "", ""],
    ["a new optional option", "k: number;", "k: number; restarts?: number;"],
    ["a wider option", '"ratio" |', '"ratio" | "association" |'],
    ["an option that becomes optional", "k: number;", "k?: number;"],
    ["a wider argument", "number[][] |", "readonly ArrayLike<number>[] |"],
    ["a new optional argument", "| Date", "| Date, weight?: number"],
    ["an extra result field", "labels: Int32Array;", "labels: Int32Array; cost: number;"],
    ["a narrower result", '"flat" | "tree"', '"flat"'],
    ["more for a callback", "done: number", "done: number; total: number"],
    ["a new method", "#private;", "#private; reset(): void;"],
    ["a new method of an opaque input", "close(): void", "close(): void; usage(): number"],
    ["a wider argument of an opaque input", "rows: Float32Array", "rows: ArrayLike<number>"],
    ["a changed internal member", "[OPEN](): number", "[OPEN](name: string): string"],
    [
      "a type that moved",
      RESULT,
      'import type { Result } from "./moved.js"; export type { Result };',
    ],
  ];
  const BREAKING = [
    [
      "a lost function",
      "export declare function cluster",
      "declare function cluster",
      "cluster: is missing",
    ],
    ["a lost type", "export interface Result", "interface Result", "Result: is missing"],
    ["a lost optional option", "seed?: number;", "", "cluster(2).seed: is missing"],
    ["a lost nested option", "rounds?:", "passes?:", "cluster(2).limits.rounds: is missing"],
    ["a lost choice", '"ratio" |', "", 'cluster(2).cut: does not accept "ratio"'],
    ["a lost result field", "labels: Int32Array;", "", "cluster().labels: is missing"],
    ["a lost optional result field", "parts?: Result[]", "", "cluster().parts: is missing"],
    ["a lost static method", "static load", "static open", "Model.load: is missing"],
    [
      "a lost method of an opaque input",
      "close(): void;",
      "",
      "cluster(2).engine.close: is missing",
    ],
    ["a private method", "step(", "private step(", "Model.step: is missing"],
    ["a private constructor", "constructor", "private constructor", "Model: cannot be called"],
    ["a narrower argument", "number[][] |", "", "cluster(1): does not accept number[][]"],
    ["a narrower argument of a method", "| Date", "", "Model.step(1): does not accept Date"],
    [
      "a narrower type parameter",
      "first<Label>",
      "first<Label extends string>",
      "first(1): does not accept unknown",
    ],
    [
      "a new required option",
      "k: number;",
      "k: number; rounds: number;",
      "cluster(2).rounds: is required",
    ],
    ["an option that becomes required", "seed?:", "seed:", "cluster(2).seed: is required"],
    ["a new required argument", "| Date", "| Date, weight: number", "Model.step(2): is required"],
    ["a wider result", '"tree"', '"tree" | "graph"', 'cluster().kind: may be "graph"'],
    [
      "a result field that becomes optional",
      "labels: Int",
      "labels?: Int",
      "cluster().labels: may be undefined",
    ],
    [
      "a result of an unknown type",
      "labels: Int32Array",
      "labels: Lost",
      "cluster().labels: may be Lost",
    ],
    ["a result that is not a promise", "Promise<Result>", "Result", "cluster(): may be Result"],
    ["less for a callback", "done: number", "", "cluster(2).onProgress(1).done: is missing"],
  ];

  const folder = mkdtempSync(join(tmpdir(), "shoal-guard-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const fileOf = (name) => join(folder, `${name}.d.ts`);
  const cases = [...COMPATIBLE, ...BREAKING];
  writeFileSync(fileOf("moved"), RESULT);
  for (const [name, from, to] of cases) writeFileSync(fileOf(name), changed(LIBRARY, from, to));
  for (const [name, text] of recordOf(new Map([["released", fileOf("no change")]])))
    writeFileSync(fileOf(name), text);
  const program = programOf(["released", ...cases.map(([name]) => name)].map(fileOf));
  const breaksOf = (name) => breaksInTypes(program, fileOf("released"), fileOf(name), /\.options$/);

  it.each(COMPATIBLE)("allows %s", (name) => expect(breaksOf(name)).toEqual([]));
  it.each(BREAKING)("refuses %s", (name, _from, _to, line) =>
    expect(breaksOf(name)).toContain(line),
  );

  it("refuses what is declared but missing at run time", () => {
    class Model {
      static load() {}
      step() {}
    }
    const missing = (module) => missingAtRunTime(program, fileOf("no change"), module);
    expect(missing({ cluster() {}, first() {}, Model })).toEqual([]);
    expect(missing({ first() {}, Model: class {} })).toEqual(
      ["cluster", "Model.load", "Model.step"].map((path) => `${path}: is missing at run time`),
    );
  });
});

describe("flags", () => {
  const HELP = `Options:
  -k, --k <n>       number of clusters
  --missing <rule>  for rows that lack a value (choices: "stop",
                    "drop")
  --scale           standardise the features
`;
  const released = { run: flagsInHelp(HELP) };
  const breaksAfter = (from, to, required) =>
    breaksInFlags(released, { run: flagsInHelp(changed(HELP, from, to), required) });

  it.each([
    ["an extra flag", "  --scale", "  --json  print JSON\n  --scale"],
    ["an extra choice", '"drop"', '"drop", "mean"'],
    ["a renamed placeholder", "<n>", "<count>"],
  ])("allows %s", (_, from, to) => expect(breaksAfter(from, to)).toEqual([]));

  it.each([
    ["--scale", "--standardise", "run --scale: is missing"],
    ["-k, ", "", "run -k: is missing"],
    ['"drop"', '"mean"', "run --missing: does not accept drop"],
    ["--scale", "--scale [how]", "run --scale: its value was none and is optional"],
    ["features", "features\n  --seed <n>  the seed", "run --seed: is required"],
  ])("refuses a change of %s", (from, to, line) =>
    expect(breaksAfter(from, to, ["--seed"])).toEqual([line]),
  );

  it("refuses a lost command", () =>
    expect(breaksInFlags(released, {})).toEqual(["run: is missing"]));
});
