import { type Clustering, type ErrorCode, ShoalError } from "@shoal/data";
import { type LocalEngine, createEngine } from "@shoal/engine";
import { type Labels, adjustedRand } from "@shoal/metrics";
import { expect, onTestFinished } from "vitest";

/** An engine that is closed when the test ends. */
export function testEngine(threads: number): LocalEngine {
  const engine = createEngine({ threads });
  onTestFinished(() => engine.close());
  return engine;
}

export async function expectError(
  action: () => unknown,
  code: ErrorCode,
  message: RegExp,
): Promise<ShoalError> {
  const error = await Promise.resolve()
    .then(action)
    .then(
      () => "no error",
      (thrown: unknown) => thrown,
    );
  expect(error).toBeInstanceOf(ShoalError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) as string });
  return error as ShoalError;
}

export function expectSamePartition(actual: Labels, expected: Labels): void {
  expect(adjustedRand(expected, actual)).toBe(1);
}

function numbersIn(value: unknown): number[] {
  if (typeof value === "number") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(numbersIn) : [];
}

/** One label for each object, `k` different ones, and no NaN anywhere. */
export function expectWellFormed(result: Clustering, objects: number): void {
  expect(result.labels).toBeInstanceOf(Int32Array);
  expect(result.labels.length).toBe(objects);
  expect(new Set(result.labels).size).toBe(result.k);
  expect(result.labels.every((label) => label >= 0)).toBe(true);
  expect(numbersIn(result).filter(Number.isNaN)).toEqual([]);
}

/** Equal to the last bit. Quicker than `toEqual` on long arrays. */
export function expectSameBits(actual: unknown, expected: unknown): void {
  const text = (value: unknown): string =>
    JSON.stringify(value, (_, inner: unknown) =>
      ArrayBuffer.isView(inner) ? (inner as Int32Array).join() : inner,
    );
  expect(text(actual) === text(expected), "the results differ").toBe(true);
}
