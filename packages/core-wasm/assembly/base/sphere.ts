// Latitudes and longitudes as unit vectors.
import { Chunk } from "./chunk";
import { Span } from "./span";

/**
 * The sine of an angle in degrees. Whole half turns are removed exactly, so that 180° east and west
 * give the same point. The rest is a Taylor series, since the library's sine keeps static tables.
 */
function sine(degrees: f64): f64 {
  const halfTurns = nearest(degrees / 180);
  const x = (degrees - 180 * halfTurns) * (Math.PI / 180);
  let series: f64 = 1;
  for (let power = 23; power > 1; power -= 2)
    series = 1 - (series * x * x) / f64(power * (power - 1));
  return (i32(halfTurns) & 1 ? -x : x) * series;
}

/**
 * Writes three coordinates for each row of latitude and longitude. The chunk's `firstInvalid` becomes
 * one more than the number of its first row that is no place on Earth, and otherwise stays 0.
 */
export function toSphere(chunk: Chunk, target: Span<f64>, firstInvalid: Span<f64>): void {
  for (let row = chunk.rows - 1; row >= 0; row--) {
    let latitude: f64 = 0;
    let longitude: f64 = 0;
    const first = chunk.offset(row);
    for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
      if ((chunk.sparse ? chunk.indices[at] : at - first) == 0) latitude = chunk.valueAt(at);
      else longitude = chunk.valueAt(at);
    }
    if (abs(latitude) > 90 || abs(longitude) > 360) {
      firstInvalid[0] = chunk.start + row + 1;
      continue;
    }
    const radius = sine(90 - abs(latitude));
    target[3 * row] = radius * sine(90 - abs(longitude));
    target[3 * row + 1] = radius * sine(longitude);
    target[3 * row + 2] = sine(latitude);
  }
}
