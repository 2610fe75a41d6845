// One call's partitions of one length. Steps wait here until an answer is needed, and then go in one job.
import { ShoalError } from "@shoal/data";
import { deserialize, serialize } from "node:v8";
import type { Bridge } from "./bridge.js";
import type { Answer, PartitionOrder, Query, Step } from "./protocol.js";

/** Rows `first` up to `end`. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

/** Partitions of `size` rows, which is a power of 2. */
export interface Layout {
  readonly size: number;
  readonly spans: readonly Span[];
}

/** Once its passes have sent this much, a call stops keeping them, and cannot outlive an executor. */
const MOST_LOGGED_BYTES = 2 ** 28;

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

export class Ledger {
  /** Each makes the step for one partition. Those that all partitions have had may be forgotten. */
  readonly #steps: (((span: Span) => Step) | undefined)[] = [];
  readonly #done: number[];
  readonly #files = new Set<number>();
  #bytes = 0;
  #latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly bridge: Bridge,
    private readonly call: number,
    readonly layout: Layout,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#done = layout.spans.map(() => 0);
  }

  add(
    step: (span: Span) => Step,
    { bytes = 0, file }: { bytes?: number; file?: number } = {},
  ): void {
    this.#steps.push(step);
    this.#bytes += bytes;
    if (file !== undefined) this.#files.add(file);
  }

  #order(partition: number, upTo: number, query: Query | undefined, sources: number[]): Buffer {
    const [span, done] = [this.layout.spans[partition], this.#done[partition]];
    const steps = this.#steps
      .slice(done, upTo)
      .map((step) => step?.(span) ?? (resultOf({ missing: true }) as never));
    const total = this.layout.spans.at(-1)?.end ?? 0;
    return serialize({
      call: this.call,
      first: span.first,
      rows: span.end - span.first,
      total,
      done,
      steps,
      query,
      sources,
    } satisfies PartitionOrder);
  }

  /**
   * Brings partitions up to date, and gives each one's answer to its query, or else the result of its
   * last step. With `queryOf`, only partitions that it has a query for take part.
   */
  ask<Result>(
    queryOf?: (span: Span) => Query | undefined,
    { withFiles = false } = {},
  ): Promise<Result[]> {
    const upTo = this.#steps.length;
    const next = (): Promise<Result[]> =>
      this.#settle(upTo, queryOf, withFiles) as Promise<Result[]>;
    return (this.#latest = this.#latest.then(next, next));
  }

  async #settle(
    upTo: number,
    queryOf: ((span: Span) => Query | undefined) | undefined,
    withFiles: boolean,
  ): Promise<unknown[]> {
    const queries = this.layout.spans.map((span) => queryOf?.(span));
    const answers = new Map<number, Answer>();
    let waiting = [...queries.keys()].filter((partition) => !queryOf || queries[partition]);
    for (let attempt = 0; waiting.length > 0 && attempt <= MOST_REBUILDS; attempt++) {
      const sources = withFiles || attempt > 0 ? [...this.#files] : [];
      const orders = queries.map((query, partition) =>
        waiting.includes(partition)
          ? this.#order(partition, upTo, query, sources)
          : Buffer.alloc(0),
      );
      const { blobs } = await this.bridge.request({ do: "run", sources }, orders, this.signal);
      waiting = waiting.filter((partition, i) => {
        const answer = deserialize(blobs[i]) as Answer;
        answers.set(partition, answer);
        this.#done[partition] = "result" in answer ? upTo : 0;
        return "missing" in answer;
      });
    }
    if (this.#bytes > MOST_LOGGED_BYTES) this.#steps.fill(undefined, 0, Math.min(...this.#done));
    return [...answers.values()].map(resultOf);
  }

  /** Has the executors write a table of labels as lines of text. */
  async write(id: number, path: string): Promise<void> {
    await this.ask();
    const orders = this.#done.map((done, partition) =>
      this.#order(partition, done, { do: "print", id }, []),
    );
    await this.bridge.request({ do: "run", sources: [], writeTo: path }, orders, this.signal);
  }

  /** Frees the call's partitions, and the rows with these ids. A failure to do so is no failure of the call. */
  async close(drop: readonly number[]): Promise<void> {
    const orders = this.#done.map((_, partition) =>
      this.#order(partition, 0, { do: "close", drop }, []),
    );
    await this.bridge.request({ do: "run", sources: [] }, orders).catch(() => {});
  }
}
