// Centroids are one row-major Float64Array, k × columns.

export function centroidAt(centroids: Float64Array, index: number, columns: number): Float64Array {
  return centroids.subarray(index * columns, (index + 1) * columns);
}

export function splitCentroids(centroids: Float64Array, columns: number): Float64Array[] {
  return Array.from({ length: centroids.length / columns }, (_, c) =>
    centroidAt(centroids, c, columns),
  );
}

export function joinCentroids(parts: readonly Float64Array[]): Float64Array {
  const joined = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
