import { adjustedRand } from "@shoal/metrics";
import { expect, it } from "vitest";
import { COLLECTIONS } from "../src/cases.js";
import { METHODS } from "../src/methods.js";
import { readRecord } from "../src/record.js";
import { countsOf, encode, scoreOf } from "../src/sample.js";
import { compare } from "../src/scoreboard.js";

const collection = { measure: adjustedRand };

it("leaves out noise, takes the best labeling, and averages the steps that are scored", () => {
  const sample = {
    truths: [encode(["a", "b", "a", "b", "c"]), encode(["a", "a", "b", "b", "noise"])],
  };
  expect(countsOf(sample)).toEqual([3, 2]);
  const [right, useless] = [
    [7, 7, -1, -1, 7],
    [0, 0, 0, 0, 0],
  ];
  expect(scoreOf(collection, [sample], [[right, right]])).toBe(1);
  expect(
    scoreOf(
      collection,
      [sample, { truths: [] }, sample],
      [[right, right], [right], [useless, useless]],
    ),
  ).toBe(0.5);
});

it("lists losses before gains, and keeps new cases out of the change", () => {
  expect(compare({ a: 1, b: 0.25, c: 0.5, d: 0 }, { a: 0.75, b: 1, c: 0.5 })).toEqual({
    change: -0.5 / 3,
    changes: [
      ["b", 1, 0.25],
      ["a", 0.75, 1],
    ],
    unrecorded: ["d"],
  });
});

it.each(METHODS)(
  "has a record of $name on every collection that it applies to",
  ({ name, kinds }) => {
    const applicable = COLLECTIONS.filter(({ kind }) => kinds.includes(kind));
    expect(Object.keys(readRecord(name)).sort()).toEqual(
      applicable.map((each) => each.name).sort(),
    );
  },
);
