// What an engine needs around the kernels.
import { Span } from "./span";

export function heapBase(): usize {
  return __heap_base;
}

export function clear(target: Span<f64>, count: i32): void {
  target.clear(count);
}

/** target += source */
export function addTo(target: Span<f64>, source: Span<f64>, count: i32): void {
  let i = 0;
  for (; i + 2 <= count; i += 2) target.setVector(i, f64x2.add(target.vector(i), source.vector(i)));
  if (i < count) target[i] += source[i];
}
