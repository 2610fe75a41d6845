// Summarises points in at most q weighted centres: seeds by D² sampling, then each seed's mean.
// SUMMARY lays out the record of each centre.
import { scramble } from "../linalg/blocks";
import { Chunk } from "../base/chunk";
import { rowDistance } from "../base/distances";
import { SUMMARY } from "./layout";
import { Span } from "../base/span";

/** The row at which the running sum of the potentials passes `target`. */
function locate(potentials: Span<f64>, rows: i32, target: f64): i32 {
  let found = 0;
  for (let row = 0; row < rows; row++) {
    if (potentials[row] == 0) continue;
    found = row;
    target -= potentials[row];
    if (target < 0) break;
  }
  return found;
}

/**
 * Row r's coordinates start at points[r × stride]. With `records`, they are summary records themselves.
 * Draws the seeds from `drawn` up to `drawTo`, and writes `out` if that is all q.
 */
function summarise<T extends number>(
  points: Span<T>,
  records: Span<f64>,
  stride: i32,
  rows: i32,
  columns: i32,
  q: i32,
  drawn: i32,
  drawTo: i32,
  key: u64,
  out: Span<f64>,
  scratch: Span<f64>,
): void {
  const squares = scratch;
  const potentials = squares.from(rows);
  const apart = potentials.from(rows);
  const most = min(q, rows);
  const seeds = apart.from(most);
  const owners = seeds.from(most * columns).as<i32>();
  let total: f64 = 0;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (drawn == 0) {
      squares[row] = Infinity;
      owners[row] = 0;
      potentials[row] = records.given ? records[row * stride + SUMMARY.weight] : 1;
    } else count = max(count, owners[row] + 1);
    total += potentials[row];
  }

  for (; count < min(drawTo, most) && total > 0; count++) {
    const uniform = f64(scramble(key + u64(count)) >> 11) / 9007199254740992;
    const chosen = points.from(locate(potentials, rows, uniform * total) * stride);
    const seed = seeds.from(count * columns);
    for (let j = 0; j < columns; j++) seed[j] = f64(chosen[j]);
    // A seed at least twice as far from a row's own seed as the row is cannot take it.
    for (let other = 0; other <= count; other++)
      apart[other] = rowDistance<f64>(seeds.from(other * columns), seed, columns) / 4;
    total = 0;
    for (let row = 0; row < rows; row++) {
      if (squares[row] > apart[owners[row]]) {
        const squared = rowDistance<T>(points.from(row * stride), seed, columns);
        if (squared < squares[row]) {
          squares[row] = squared;
          owners[row] = count;
          potentials[row] = records.given
            ? squared * records[row * stride + SUMMARY.weight]
            : squared;
        }
      }
      total += potentials[row];
    }
  }
  if (drawTo < q) return;

  for (let row = 0; row < rows; row++) {
    const record = out.from(owners[row] * (columns + SUMMARY.mean));
    const weight = records.given ? records[row * stride + SUMMARY.weight] : 1;
    record[SUMMARY.weight] += weight;
    record[SUMMARY.spread] +=
      potentials[row] + (records.given ? records[row * stride + SUMMARY.spread] : 0);
    if (squares[row] == 0) continue;
    const point = points.from(row * stride);
    const seed = seeds.from(owners[row] * columns);
    const sums = record.from(SUMMARY.mean);
    let j = 0;
    for (; j + 2 <= columns; j += 2) {
      sums.setVector(
        j,
        f64x2.add(
          sums.vector(j),
          f64x2.mul(f64x2.splat(weight), f64x2.sub(point.pair(j), seed.vector(j))),
        ),
      );
    }
    if (j < columns) sums[j] += weight * (f64(point[j]) - seed[j]);
  }
  for (let c = 0; c < count; c++) {
    const record = out.from(c * (columns + SUMMARY.mean));
    for (let j = 0; j < columns; j++) {
      const shift = record[SUMMARY.mean + j] / record[SUMMARY.weight];
      record[SUMMARY.mean + j] = seeds[c * columns + j] + shift;
      record[SUMMARY.spread] = max(
        0,
        record[SUMMARY.spread] - record[SUMMARY.weight] * shift * shift,
      );
    }
  }
}

function keyOf(chunk: Chunk, seed: i32): u64 {
  return scramble((u64(seed) << 32) + u64(chunk.start) + 1);
}

/**
 * q records for the chunk's dense rows. Unused ones have weight 0. One pass draws the seeds from `drawn`
 * up to `drawTo`. If that is not all, `scratch` must be a table of columns + 4 numbers a row, which
 * carries the work to the next pass.
 */
export function summariseRows(
  chunk: Chunk,
  q: i32,
  drawn: i32,
  drawTo: i32,
  seed: i32,
  out: Span<f64>,
  scratch: Span<f64>,
): void {
  const none = changetype<Span<f64>>(0);
  const columns = chunk.columns;
  if (chunk.single)
    summarise<f32>(
      chunk.values<f32>(),
      none,
      columns,
      chunk.rows,
      columns,
      q,
      drawn,
      drawTo,
      keyOf(chunk, seed),
      out,
      scratch,
    );
  else
    summarise<f64>(
      chunk.values<f64>(),
      none,
      columns,
      chunk.rows,
      columns,
      q,
      drawn,
      drawTo,
      keyOf(chunk, seed),
      out,
      scratch,
    );
}

/** The same for the chunk's share of `records`, none of which has weight 0. */
export function summariseRecords(
  chunk: Chunk,
  records: Span<f64>,
  columns: i32,
  q: i32,
  drawn: i32,
  drawTo: i32,
  seed: i32,
  out: Span<f64>,
  scratch: Span<f64>,
): void {
  const stride = columns + SUMMARY.mean;
  const own = records.from(chunk.start * stride);
  summarise<f64>(
    own.from(SUMMARY.mean),
    own,
    stride,
    chunk.rows,
    columns,
    q,
    drawn,
    drawTo,
    keyOf(chunk, seed),
    out,
    scratch,
  );
}
