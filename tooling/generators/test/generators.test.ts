import { expect, it } from "vitest";
import { FU_SEPARATE, asRows, blobs, fuBatch } from "../src/index.js";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

it("Fu's points have the radius and the angles of the thesis", () => {
  const rows = asRows(fuBatch(FU_SEPARATE, 2, 30_000).points).filter((_, row) => row % 3 === 0);
  const angles = rows.map((row) => Math.acos(row[0] / Math.hypot(...row)));
  expect(mean(rows.map((row) => Math.hypot(...row)))).toBeCloseTo(100, 1);
  expect(mean(angles)).toBeCloseTo((0.7 * Math.PI) / 3, 2);
  expect(mean(angles.map((angle) => (angle - (0.7 * Math.PI) / 3) ** 2))).toBeCloseTo(
    Math.PI / 180,
    3,
  );
});

it("blobs lie around their centres", () => {
  const { points, truth } = blobs({
    rows: 20_000,
    centres: [[0], [9]],
    deviation: [1, 2],
    shuffled: true,
  });
  expect(
    mean([...points.data].filter((_, row) => truth[row] === 1).map((x) => (x - 9) ** 2)),
  ).toBeCloseTo(4, 0);
});
