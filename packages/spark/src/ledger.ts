// One call's partitions of one length. Steps wait here until an answer is needed, and then go in one job.
import { ShoalError } from "@shoal/data";
import { deserialize, serialize } from "node:v8";
import type { Bridge } from "./bridge.js";
import type { Layout, Span } from "./layout.js";
import { newId } from "./residents.js";
import type { Answer, Dispatch, PartitionOrder, Query, Step } from "./protocol.js";

const MOST_REBUILDS = 4;

export function resultOf(answer: Answer): unknown {
  if ("result" in answer) return answer.result;
  if ("missing" in answer)
    throw new ShoalError(
      "WORKER_FAILED",
      "an executor was lost with a partition that cannot be rebuilt; the call can be repeated",
    );
  const { code = "WORKER_FAILED", message, ...details } = answer.failure;
  throw new ShoalError(code, message, details);
}

export interface Entry {
  /** `rebuilding` says that the partition may have lost all that earlier calls left there. */
  step(span: Span, rebuilding: boolean): Step;
  /** The memory that the entry holds on the driver. */
  readonly bytes?: number;
  readonly source?: number;
  /** Whether the source is needed only when rebuilding. */
  readonly cached?: boolean;
  /** Whether a checkpoint leaves out what the step made. */
  readonly lasting?: boolean;
}

type Queries = readonly (Query | undefined)[] | undefined;

export class Ledger {
  /** The steps since the latest checkpoint, which stands for `#base` steps and is restored by `#prologue`. */
  readonly #entries: Entry[] = [];
  #prologue: Entry[] = [];
  #base = 0;
  #checkpoint: number | undefined;
  /** How many steps each partition has had. */
  readonly #done: number[];
  #latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly bridge: Bridge,
    private readonly call: number,
    readonly layout: Layout,
    private readonly checkpointBytes: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#done = layout.spans.map(() => 0);
  }

  add(step: Entry["step"], details?: Omit<Entry, "step">): void {
    this.#entries.push({ step, ...details });
  }

  #inTurn<T>(body: (upTo: number) => Promise<T>): Promise<T> {
    const upTo = this.#base + this.#entries.length;
    const next = (): Promise<T> => body(upTo);
    return (this.#latest = this.#latest.then(next, next));
  }

  /**
   * Brings partitions up to date, and gives each one's answer to its query, or else the result of its
   * last step. With `queryOf`, only partitions that it has a query for take part.
   */
  ask<Result>(queryOf?: (span: Span, partition: number) => Query | undefined): Promise<Result[]> {
    return this.#inTurn(async (upTo) => {
      const results = await this.#settle(upTo, queryOf && this.layout.spans.map(queryOf));
      const logged = this.#entries.reduce((total, { bytes = 0 }) => total + bytes, 0);
      if (logged > this.checkpointBytes) await this.#replaceLog(upTo);
      return results as Result[];
    });
  }

  /** Has Spark hold the parcels that the partitions answer with, and gives their id. The caller must forget them. */
  hold(queryOf: (span: Span, partition: number) => Dispatch): Promise<number> {
    return this.#inTurn((upTo) => this.#hold(upTo, this.layout.spans.map(queryOf)));
  }

  #pending(partition: number, upTo: number): Entry[] {
    const done = this.#done[partition];
    const logged = this.#entries.slice(Math.max(0, done - this.#base), upTo - this.#base);
    return done === 0 ? [...this.#prologue, ...logged] : logged;
  }

  #order(
    index: number,
    rest: Pick<PartitionOrder, "reached" | "steps" | "query" | "sources">,
  ): Buffer {
    const { spans } = this.layout;
    const { first, end } = spans[index];
    const place = {
      call: this.call,
      index,
      first,
      rows: end - first,
      total: spans[spans.length - 1].end,
    };
    return serialize({ ...place, done: this.#done[index], ...rest } satisfies PartitionOrder);
  }

  /** One Spark job. */
  async #send(
    partitions: readonly number[],
    upTo: number,
    queries: Queries,
    rebuilding: boolean,
    hold?: number,
  ): Promise<Answer[]> {
    const pending = partitions.map((partition) => this.#pending(partition, upTo));
    const needed = pending.flat().filter(({ cached }) => rebuilding || !cached);
    const sources = [...new Set(needed.flatMap(({ source }) => source ?? []))];
    const orders: Buffer[] = this.#done.map(() => Buffer.alloc(0));
    partitions.forEach((partition, i) => {
      const steps = pending[i].map((entry) => entry.step(this.layout.spans[partition], rebuilding));
      orders[partition] = this.#order(partition, {
        reached: upTo,
        steps,
        query: queries?.[partition],
        sources,
      });
    });
    const { blobs } = await this.bridge.request({ do: "run", sources, hold }, orders, this.signal);
    return partitions.map((partition, i) => {
      const answer = deserialize(blobs[i]) as Answer;
      this.#done[partition] = "result" in answer ? upTo : 0;
      return answer;
    });
  }

  async #settle(
    upTo: number,
    queries: Queries,
    partitions = [...this.#done.keys()],
  ): Promise<unknown[]> {
    const answers = new Map<number, Answer>();
    let waiting = partitions.filter((partition) => !queries || queries[partition]);
    for (let attempt = 0; waiting.length > 0 && attempt <= MOST_REBUILDS; attempt++) {
      const given = await this.#send(waiting, upTo, queries, attempt > 0);
      waiting.forEach((partition, i) => answers.set(partition, given[i]));
      waiting = waiting.filter((_, i) => "missing" in given[i]);
    }
    return [...answers.values()].map(resultOf);
  }

  /** Spark keeps the orders of what it holds, so the steps go first, in a job of their own. */
  async #hold(upTo: number, queries: readonly Dispatch[]): Promise<number> {
    const all = [...this.#done.keys()];
    for (let attempt = 0; ; attempt++) {
      const behind = all.filter((partition) => this.#done[partition] < upTo);
      await this.#settle(upTo, undefined, behind);
      const id = newId();
      try {
        const answers = await this.#send(all, upTo, queries, false, id);
        if (attempt === MOST_REBUILDS || !answers.some((answer) => "missing" in answer)) {
          answers.forEach(resultOf);
          return id;
        }
      } catch (error) {
        this.bridge.forget(id);
        throw error;
      }
      this.bridge.forget(id);
    }
  }

  async #replaceLog(upTo: number): Promise<void> {
    const source = await this.#hold(
      upTo,
      this.#done.map(() => ({ do: "checkpoint" })),
    );
    const replaced = [...this.#prologue, ...this.#entries.splice(0, upTo - this.#base)];
    this.#prologue = [
      ...replaced.filter(({ lasting }) => lasting),
      { step: () => ({ do: "restore", source }), source },
    ];
    this.bridge.forget(this.#checkpoint);
    [this.#base, this.#checkpoint] = [upTo, source];
  }

  /** Frees the call's partitions, and the rows with these ids. A failure to do so is no failure of the call. */
  async close(drop: readonly number[]): Promise<void> {
    const query = { do: "close", drop } as const;
    const orders = this.#done.map((_, partition) =>
      this.#order(partition, { reached: 0, steps: [], query, sources: [] }),
    );
    await this.bridge.request({ do: "run", sources: [] }, orders).catch(() => {});
    this.bridge.forget(this.#checkpoint);
  }
}
