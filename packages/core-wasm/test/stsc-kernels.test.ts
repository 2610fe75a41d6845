import { describe, expect, it } from "vitest";
import { atEveryCount, expectClose, f64, machine, zeros } from "./cases.js";
import { range } from "./machine.js";
import { dot, filled, indexOfGreatest } from "./scalar.js";

describe.each(range(1, 9))("with %i eigenvectors", (k) => {
  const width = k + 2;
  const draw = (random, rows, columns) =>
    random.rows(rows, columns).map((row) => row.map((x) => x + random.next()));

  it("pivotAxes equals Gram-Schmidt on the longest residual", () =>
    atEveryCount(({ count, random }) => {
      const size = count + k;
      const [x, axes] = [draw(random, size, width), zeros(k * k)];
      machine.call("pivotAxes", machine.counted(1), {
        x: f64(x),
        size,
        width,
        k,
        axes,
        scratch: machine.dirty(Float64Array, size),
      });
      const inPieces = {
        x: f64(x),
        size,
        width,
        k,
        axes: zeros(k * k),
        scratch: machine.dirty(Float64Array, size),
      };
      for (let first = 0; first < k; first++)
        machine.call("pivotAxes", machine.counted(1), { ...inPieces, first, end: first + 1 });
      expect([...inPieces.axes]).toEqual([...axes]);
      let residuals = x.map((row) => row.slice(0, k));
      const expected = range(1, k).map(() => {
        const longest = residuals[indexOfGreatest(residuals.map((row) => dot(row, row)))];
        const axis = longest.map((value) => value / Math.hypot(...longest));
        residuals = residuals.map((row) => row.map((value, j) => value - dot(row, axis) * axis[j]));
        return axis;
      });
      expectClose(axes, expected);
    }));

  it("measureAlignment turns the axes, and sums the cost and its derivatives", () =>
    atEveryCount(({ count, random }) => {
      const x = [...draw(random, count, width), filled(width)];
      const [axes, turns, start] = [draw(random, k, k), random.rows(k, k), 16 * (count % 2)];
      const labels = machine.dirty(Int32Array, x.length);
      const weights = count % 3 ? x.map((_, row) => 1 + (row % 5)) : undefined;
      const [turned, sizes, costs, slopes, bends] = [k * k, k, k, k * k, k * k].map(zeros);
      machine.call("measureAlignment", machine.counted(x.length, start), {
        x: f64(x),
        weights: weights && f64(weights),
        width,
        k,
        axes: f64(axes),
        turns: f64(turns),
        labels,
        turned,
        sizes,
        costs,
        slopes,
        bends,
        scratch: machine.dirty(Float64Array, k * (k + 1)),
      });

      for (let a = 0; a < k; a++) {
        for (let b = a + 1; b < k; b++) {
          const [cos, sin] = [Math.cos, Math.sin].map((of) => of(Math.atan(turns[a][b])));
          [axes[a], axes[b]] = [
            axes[a].map((value, j) => cos * value + sin * axes[b][j]),
            axes[a].map((value, j) => cos * axes[b][j] - sin * value),
          ];
        }
      }
      expectClose(turned, start === 0 ? axes : filled(k * k));

      const expected = {
        sizes: filled(k),
        costs: filled(k),
        slopes: filled(k * k),
        bends: filled(k * k),
      };
      x.forEach((row, i) => {
        const z = axes.map((axis) => dot(axis, row));
        const label = indexOfGreatest(z.map(Math.abs));
        expect(labels[i]).toBe(label);
        const ratios = z.map((value) => value / z[label] || 0);
        const weight = weights?.[i] ?? 1;
        const cost = weight * (dot(ratios, ratios) || 1);
        expected.sizes[label] += weight;
        expected.costs[label] += cost;
        ratios.forEach((ratio, j) => {
          expected.slopes[label * k + j] += cost * ratio;
          expected.bends[label * k + j] += cost * (1 + 3 * ratio ** 2);
        });
      });
      for (const [name, actual] of Object.entries({ sizes, costs, slopes, bends }))
        expectClose(actual, expected[name], 1e-11);
    }));
});
