// The cosine and haversine metrics order pairs as the straight-line distance between unit vectors does.
// So rows become unit vectors, and the Euclidean kernels serve every metric.
import { invalidInput, oneOf } from "@shoal/data/internal";
import { type Rows, type Workspace, perChunk, sum } from "@shoal/engine/internal";

/** Under "haversine" a row is a latitude and a longitude in degrees, and distances are in kilometres. */
export type Metric = "euclidean" | "cosine" | "haversine";

export const metricName = oneOf("euclidean", "cosine", "haversine");

/** The Earth's mean radius in kilometres. */
const EARTH_RADIUS = 6371.0088;

/** The rows scaled to unit length. An all-zero row stays as it is. */
export async function unitRows(work: Workspace, given: Rows): Promise<Rows> {
  const rows = await work.writable(given);
  await work.run("normalize", rows, 2 * rows.rowLength, { zeroRows: sum(1) });
  return Object.assign(rows, { magnitude: 1 });
}

/** Latitudes and longitudes as unit vectors of three columns. */
export async function sphereRows(work: Workspace, places: Rows): Promise<Rows> {
  if (places.columns !== 2) {
    const message = `the metric "haversine" takes two columns, latitude and longitude, but the points have ${places.columns}`;
    throw invalidInput(message, places.columns);
  }
  const target = work.table(Float64Array, places.rows, 3);
  const { firstInvalid } = await work.run("toSphere", places, 200, {
    target,
    firstInvalid: perChunk(1),
  });
  const row = (firstInvalid.find((number) => number > 0) ?? 0) - 1;
  if (row >= 0) {
    const [latitude, longitude] = await work.take(places, [row]);
    const [column, name, value, limit] =
      Math.abs(latitude) > 90 ? [0, "latitude", latitude, 90] : [1, "longitude", longitude, 360];
    const message = `row ${row}, column ${column} is ${value}, but a ${name} lies from -${limit} to ${limit} degrees. The metric "haversine" takes the latitude first`;
    throw invalidInput(message, value, { row, column });
  }
  const rows = await work.rowsOf(target);
  target.release();
  return rows;
}

/** The distance of two points whose unit vectors lie `chord` apart. Under cosine it is 1 − cos. */
export function distanceOfChord(metric: Metric, chord: number): number {
  if (metric === "euclidean") return chord;
  return metric === "cosine"
    ? (chord * chord) / 2
    : 2 * EARTH_RADIUS * Math.asin(Math.min(1, chord / 2));
}

/** The inverse of `distanceOfChord`. Past the far side of the Earth it goes on growing. */
export function chordOfDistance(metric: Metric, distance: number): number {
  if (metric === "euclidean") return distance;
  if (metric === "cosine") return Math.sqrt(2 * distance);
  const angle = distance / EARTH_RADIUS;
  return angle < Math.PI ? 2 * Math.sin(angle / 2) : (2 * angle) / Math.PI;
}
