import type { DensePoints } from "@shoal/data";
import { badCell, invalidInput, isList, requireColumns, show } from "@shoal/data/internal";
import type { Clock } from "./clock.js";

export interface Buffered {
  readonly values: Float64Array;
  readonly columns: number;
  readonly times?: Float64Array;
}

/** The largest value, in the units of a stream, whose squares can still be added up. */
export const LARGEST = 1e100;

/** A checked copy of one point. */
export function checkPoint(point: unknown): number[] {
  if (!isList(point) || point.length === 0)
    throw invalidInput(`a point must be an array of numbers, got ${show(point)}`, point);
  const cells = new Array<number>(point.length);
  for (let column = 0; column < cells.length; column++) {
    if (!Number.isFinite(point[column])) throw badCell(point[column], 0, column, "point");
    cells[column] = point[column] as number;
  }
  return cells;
}

/** Single points that wait to make a batch. Either all have a time or none has. */
export class PointBuffer {
  #values: number[] = [];
  #columns = 0;
  #times: number[] = [];
  /** The stream's clock after these times. */
  clock: Clock | undefined;

  constructor(saved?: Buffered, clock?: Clock) {
    if (!saved) return;
    this.#values = Array.from(saved.values);
    this.#columns = saved.columns;
    this.#times = Array.from(saved.times ?? []);
    this.clock = clock;
  }

  get rows(): number {
    return this.#values.length / this.#columns || 0;
  }

  /** Refuses a point that does not fit the waiting ones, or the stream. */
  requireFit(
    point: readonly number[],
    stream: { columns: number; scale: number } | undefined,
  ): void {
    requireColumns(point.length, stream?.columns ?? (this.rows > 0 ? this.#columns : point.length));
    const huge = stream && point.find((value) => Math.abs(value) * stream.scale > LARGEST);
    if (huge)
      throw invalidInput(
        `this point has the value ${huge}, too large to compare with those of the first batch`,
        huge,
      );
  }

  push(point: readonly number[], timed?: { time: number; clock: Clock }): void {
    if (timed) {
      // Points that waited without a time count with the first that has one.
      while (this.#times.length < this.rows) this.#times.push(timed.clock.latest);
      this.#times.push(timed.time);
      this.clock = timed.clock;
    }
    for (const value of point) this.#values.push(value);
    this.#columns = point.length;
  }

  get times(): Float64Array | undefined {
    return this.#times.length > 0 ? new Float64Array(this.#times) : undefined;
  }

  get points(): DensePoints & { data: Float64Array } {
    return { data: new Float64Array(this.#values), rows: this.rows, columns: this.#columns };
  }

  get contents(): Buffered | undefined {
    return this.rows > 0
      ? { values: this.points.data, columns: this.#columns, times: this.times }
      : undefined;
  }
}
