import { expect, it } from "vitest";
import { atEveryCount, expectClose, machine, zeros } from "./cases.js";
import { LAYOUTS } from "./machine.js";

function toSphere(places, layout, start) {
  const found = { target: machine.dirty(Float64Array, 3 * places.length), firstInvalid: zeros(1) };
  machine.call("toSphere", machine.chunk(places, layout, start), found);
  return found;
}

it.each(LAYOUTS)("toSphere agrees with the library's sine and cosine for %o", (layout) =>
  atEveryCount(({ count, random }) => {
    const places = random
      .rows(count, 2)
      .map(([a, b]) => [Math.fround(18 * a), Math.fround(72 * b)]);
    const expected = places
      .map((place) => place.map((degrees) => (degrees * Math.PI) / 180))
      .map(([a, b]) => [Math.cos(a) * Math.cos(b), Math.cos(a) * Math.sin(b), Math.sin(a)]);
    const { target, firstInvalid } = toSphere(places, layout);
    expectClose(target, expected, 2e-15);
    expect(firstInvalid[0]).toBe(0);
  }),
);

it("toSphere gives one point for the date line's two names, and for a pole's many", () => {
  const { target } = toSphere(
    [
      [10, 180],
      [10, -180],
      [90, 5],
      [90, -77],
    ],
    LAYOUTS[0],
  );
  const point = (row) => [...target.subarray(3 * row, 3 * row + 3)].map((x) => x + 0);
  expect([point(0), point(2)]).toEqual([point(1), point(3)]);
});

it("toSphere reports the first row that is out of range", () => {
  expect(
    toSphere(
      [
        [0, 1],
        [91, 0],
        [0, 361],
      ],
      LAYOUTS[0],
      100,
    ).firstInvalid[0],
  ).toBe(102);
});
