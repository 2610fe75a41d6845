import { Random } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { describe, expect, it } from "vitest";
import { expectError, expectSameBits, expectSamePartition } from "./expectations.js";
import type { Found } from "./subject.js";

interface Saveable {
  save(): Promise<Uint8Array>;
}

export interface ModelSubject<Model extends Saveable> {
  readonly name: string;
  create(): Model;
  load(bytes: Uint8Array): Model;
  /** Gives the model input number `step` of a fixed series. The call must reach the model at once. */
  advance(model: Model, step: number, options?: RunOptions): Promise<unknown>;
  /** Gives the model input that it must refuse. */
  feedBadInput(model: Model): Promise<unknown>;
  /** The clusters that the model finds with input number `step`, if `advance` does not return them. */
  clustersAfter?(model: Model, step: number): Promise<Found>;
  /**
   * The model after two steps, as each format version saved it. To add one, list a new file and run
   * the tests with SHOAL_WRITE_FIXTURES=1. Existing files are never rewritten.
   */
  readonly fixtures: readonly URL[];
}

/** Registers the tests that every stateful model must pass. */
export function conformsAsModel<Model extends Saveable>(subject: ModelSubject<Model>): void {
  const after = async (steps: number): Promise<Model> => {
    const model = subject.create();
    for (let step = 0; step < steps; step++) await subject.advance(model, step);
    return model;
  };

  describe(`${subject.name} as a model`, () => {
    it.each([0, 1, 3])("continues bit for bit when saved after %i steps", async (steps) => {
      const original = await after(steps);
      const loaded = subject.load(await original.save());
      for (let step = steps; step < steps + 3; step++) {
        expectSameBits(await subject.advance(loaded, step), await subject.advance(original, step));
      }
      expectSameBits(await loaded.save(), await original.save());
    });

    it("stays as it was after a failed or aborted step", async () => {
      const model = await after(2);
      const before = await model.save();
      await expectError(() => subject.feedBadInput(model), "INVALID_INPUT", /./);
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => controller.abort() };
      await expect(subject.advance(model, 2, options)).rejects.toMatchObject({
        name: "AbortError",
      });
      expectSameBits(await model.save(), before);
      expectSameBits(await subject.advance(model, 2), await subject.advance(await after(2), 2));
    });

    it("runs overlapping calls in the order made", async () => {
      const model = subject.create();
      const [, , middle, , , last] = await Promise.all([
        subject.advance(model, 0),
        subject.advance(model, 1),
        model.save(),
        subject.feedBadInput(model).catch(() => {}),
        subject.advance(model, 2),
        model.save(),
      ]);
      expectSameBits(middle, await (await after(2)).save());
      expectSameBits(last, await (await after(3)).save());
    });

    it("rejects an aborted call without waiting for the calls before it", async () => {
      const model = await after(2);
      const controller = new AbortController();
      const order: string[] = [];
      const calls = [
        subject.advance(model, 2).then(() => order.push("first")),
        subject.advance(model, 3, { signal: controller.signal }).catch(() => order.push("aborted")),
      ];
      const saved = model.save();
      controller.abort();
      await Promise.all(calls);
      expect(order).toEqual(["aborted", "first"]);
      expectSameBits(await saved, await (await after(3)).save());
    });

    it("refuses damaged and newer bytes", async () => {
      const bytes = await (await after(2)).save();
      const flipped = bytes.with(bytes.length >> 1, bytes[bytes.length >> 1] ^ 1);
      await expectError(() => subject.load(flipped), "INVALID_STATE", /damaged/);
      await expectError(() => subject.load(bytes.subarray(0, -9)), "INVALID_STATE", /cut short/);
      await expectError(
        () => subject.load(new Uint8Array(64)),
        "INVALID_STATE",
        /not a Shoal model/,
      );
      await expectError(() => subject.load(bytes.with(8, 99)), "UNSUPPORTED_VERSION", /version 99/);
    });

    it("opens or cleanly refuses bytes that were changed under a matching checksum", async () => {
      const bytes = await (await after(2)).save();
      const headerEnd = 16 + Buffer.from(bytes).readUInt32LE(12);
      const random = new Random(1);
      const outcomes = new Set<string>();
      for (let trial = 0; trial < 400; trial++) {
        const changed = Buffer.from(bytes);
        const at = 8 + random.below((trial % 2 ? headerEnd : bytes.length - 4) - 8);
        changed[at] = trial % 4 === 1 ? "019-e".charCodeAt(random.below(5)) : random.below(256);
        changed.writeUInt32LE(crc32(changed.subarray(0, -4)), changed.length - 4);
        try {
          subject.load(changed);
          outcomes.add("opened");
        } catch (error) {
          outcomes.add((error as Error).name === "ShoalError" ? "refused" : String(error));
        }
      }
      expect(outcomes).toEqual(new Set(["opened", "refused"]));
    });

    it.each(subject.fixtures.map((url) => [url.pathname.split("/").at(-1), url] as const))(
      "opens %s",
      async (_, url) => {
        const fresh = await after(2);
        if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(url))
          writeFileSync(url, await fresh.save());
        const next = async (model: Model): Promise<Found> =>
          subject.clustersAfter
            ? subject.clustersAfter(model, 2)
            : ((await subject.advance(model, 2)) as Found);
        const [found, expected] = [await next(subject.load(readFileSync(url))), await next(fresh)];
        expectSamePartition(found.labels, expected.labels);
        expect(figuresOf(found)).toEqual(
          figuresOf(expected).map((figure) => expect.closeTo(figure, 4) as number),
        );
      },
    );
  });
}

/** A result's own numbers, which show whether the history in a fixture was really used. */
function figuresOf(result: Found): number[] {
  const entries = Object.entries(result).filter(([name]) => name !== "iterations");
  return entries.map(([, value]) => value as unknown).filter((value) => typeof value === "number");
}
