// How every algorithm must behave towards its host.
import { type Progress, type RunOptions, createEngine } from "@shoal/engine";
import { expect, it, onTestFinished } from "vitest";
import { expectError, expectSameBits, testEngine } from "./expectations.js";
import { countSlices, holdWorker } from "./slices.js";

/** The most slices that a call may work without a look at its signal. Each takes a millisecond or so. */
const HEEDLESS_SLICES = 4;

/** `small` and `large` run the algorithm on an input below and above the size that needs workers. */
export function behavesAsGuest(
  small: (options: RunOptions) => Promise<unknown>,
  large: (options: RunOptions) => Promise<unknown>,
): void {
  it("gives the same bits on 1, 2 and 4 threads, waits for no busy worker, and frees its memory", async () => {
    const results = [];
    for (const threads of [1, 2, 4]) {
      const engine = testEngine(threads);
      // A call that waited for this worker would never end.
      const letGo = threads === 4 ? await holdWorker(engine) : undefined;
      results.push(await large({ engine, seed: 7 }));
      await letGo?.();
      const { workers, usedBytes } = engine.usage();
      // A worker starts only when no other is idle, so their number varies. One besides the held one must have.
      expect(workers).toBeGreaterThanOrEqual(letGo ? 2 : 1);
      expect(workers).toBeLessThanOrEqual(threads);
      expect(usedBytes).toBe(0);
    }
    expectSameBits(results[1], results[0]);
    expectSameBits(results[2], results[0]);
  });

  it("gives the same bits without a seed, also when calls overlap", async () => {
    const alone = await small({});
    for (const result of await Promise.all([small({}), small({})])) expectSameBits(result, alone);
  });

  it("starts no worker for a small input", async () => {
    const engine = testEngine(2);
    await small({ engine });
    expect(engine.usage().workers).toBe(0);
  });

  it("reports progress, stops on abort and frees its memory", async () => {
    const engine = testEngine(2);
    const reason = new Error("stop");
    await expect(small({ engine, signal: AbortSignal.abort(reason) })).rejects.toBe(reason);

    const controller = new AbortController();
    const reports: Progress[] = [];
    const onProgress = (progress: Progress): void => {
      reports.push(progress);
      controller.abort(reason);
    };
    await expect(large({ engine, onProgress, signal: controller.signal })).rejects.toBe(reason);
    expect(reports[0].completed).toBeLessThanOrEqual(reports[0].total);
    expect(engine.usage().usedBytes).toBe(0);
    expectSameBits(await small({ engine }), await small({}));
  });

  it("looks at its signal throughout, and takes turns with another call", async () => {
    const engine = createEngine({ inline: true });
    onTestFinished(() => engine.close());
    const slices = countSlices();
    const slicesOf = async (call: () => Promise<unknown>): Promise<number> => {
      const before = slices.total;
      await call();
      return slices.total - before;
    };
    const { signal } = new AbortController();
    const alone = await slicesOf(() => small({ engine, signal }));
    const [, beside] = await Promise.all([
      large({ engine, signal }),
      slicesOf(() => small({ engine, signal })),
    ]);
    // Slices go round in turn, and a call may have two strands of work at a time.
    expect(beside).toBeLessThanOrEqual(3 * alone);
    expect(slices.longestHeedless).toBeLessThanOrEqual(HEEDLESS_SLICES);
  });

  it("ends within a few slices of an abort at any stage", async () => {
    const engine = createEngine({ inline: true });
    onTestFinished(() => engine.close());
    const slices = countSlices();
    await small({ engine });
    const { total } = slices;
    for (const share of [0.1, 0.3, 0.5, 0.7, 0.9]) {
      const controller = new AbortController();
      const due = slices.total + Math.ceil(share * total);
      slices.onSlice = () => slices.total === due && controller.abort("stop");
      await expect(small({ engine, signal: controller.signal })).rejects.toBe("stop");
      expect(slices.total - due).toBeLessThanOrEqual(HEEDLESS_SLICES);
      expect(engine.usage().usedBytes).toBe(0);
    }
  });

  it("refuses unknown and bad options", async () => {
    await expectError(() => small({ sead: 1 } as RunOptions), "UNKNOWN_OPTION", /"sead"/);
    const error = await expectError(() => small({ seed: 0.5 }), "INVALID_OPTION", /seed.*0\.5/);
    expect(error.value).toBe(0.5);
    await expectError(() => small({ engine: {} } as RunOptions), "INVALID_OPTION", /engine/);
  });
}
