// The three phases of an iteration as calls of their kernels, and the memory that they work in.
import { LEIDEN_CURSOR_WORDS, LEIDEN_REPORT, LEIDEN_WIDTH } from "@shoal/core-wasm";
import type { NumberArray, Random } from "@shoal/data";
import {
  type Arguments,
  type ArrayType,
  type Table,
  type Workspace,
  sum,
} from "@shoal/engine/internal";
import type { Links } from "./network.js";

/** The links that a kernel reads before it returns: about a millisecond's work if each misses the cache. */
const BUDGET = 2 ** 16;

type Phase = "leidenMove" | "leidenRefine" | "leidenAggregate";

/** A graph, with each node's mass and community. */
export interface Level extends Links {
  readonly masses: Table<Float64Array>;
  readonly labels: Table<Int32Array>;
}

export function releaseLevel({ indptr, indices, values, masses, labels }: Level): void {
  for (const table of [indptr, indices, values, masses, labels]) table.release();
}

export interface PhaseSettings {
  /** The expected weight between two nodes, over the product of their masses. */
  readonly baseline: number;
  /** θ, in the unit of the weights. */
  readonly randomness: number;
  readonly random: Random;
}

/** Each pass is one chunk, so its kernel sees all of every table. */
export class Phases {
  /** The weight within each node of the last aggregated graph. */
  readonly loops: Table<Float64Array>;
  readonly #owned: Table[] = [];
  readonly #shared: Record<
    "nodes" | "communities" | "order" | "pieces" | "pieceOf" | "lists" | "ahead" | "progress",
    Table
  >;

  private constructor(
    private readonly work: Workspace,
    private readonly originals: number,
    private readonly settings: PhaseSettings,
    progress: Table,
  ) {
    const table = <T extends NumberArray>(type: ArrayType<T>, width = 1): Table<T> => {
      const made = work.table(type, originals, width);
      this.#owned.push(made);
      return made;
    };
    this.#owned.push(progress);
    this.loops = table(Float64Array);
    this.#shared = {
      nodes: table(Float64Array, LEIDEN_WIDTH.node),
      communities: table(Float64Array, LEIDEN_WIDTH.community),
      order: table(Int32Array),
      pieces: table(Float64Array, LEIDEN_WIDTH.piece),
      pieceOf: table(Int32Array),
      lists: table(Int32Array, 4),
      ahead: table(Float64Array),
      progress,
    };
  }

  static async open(work: Workspace, size: number, settings: PhaseSettings): Promise<Phases> {
    const progress = await work.tableOf(new Int32Array(LEIDEN_CURSOR_WORDS));
    return new Phases(work, size, settings, progress);
  }

  /** Calls a kernel until it is done, and returns its count. */
  async #complete<Kernel extends Phase>(kernel: Kernel, args: Arguments<Kernel>): Promise<number> {
    for (;;) {
      const { report } = (await this.work.run(kernel, 1, BUDGET, args)) as unknown as {
        report: Float64Array;
      };
      if (report[LEIDEN_REPORT.done]) return report[LEIDEN_REPORT.count];
    }
  }

  /** The arguments that the kernels have in common. Each takes those that it names. */
  #argumentsFor({ size, indptr, indices, values, masses, labels }: Level) {
    const { baseline, randomness, random } = this.settings;
    const { nodes, communities, order, pieces, pieceOf, lists, ahead, progress } = this.#shared;
    const [seed, budget] = [random.below(2 ** 31), BUDGET];
    const report = sum(LEIDEN_REPORT.length);
    // prettier-ignore
    return {
      size, indptr, indices, values, masses, labels, baseline, randomness, seed,
      nodes, communities, order, pieces, pieceOf, lists, ahead, progress, budget, report,
    };
  }

  /** Moves nodes between communities, in place. Returns the number of moves. */
  moveNodes(level: Level): Promise<number> {
    return this.#complete("leidenMove", this.#argumentsFor(level));
  }

  /** Divides the communities that `moveNodes` left into connected pieces. Returns their number. */
  async refine(level: Level): Promise<number> {
    return level.size - (await this.#complete("leidenRefine", this.#argumentsFor(level)));
  }

  /** The graph of the `count` pieces that `refine` left. `places` follows each original node into it. */
  async aggregate(
    level: Level,
    count: number,
    places: Table<Int32Array>,
    isOriginal: boolean,
  ): Promise<Level> {
    const { work, loops, originals } = this;
    const capacity = level.stored;
    const [indptr, labels] = [work.table(Int32Array, count + 1), work.table(Int32Array, count)];
    const [indices, values] = [
      work.table(Int32Array, capacity),
      work.table(Float64Array, capacity),
    ];
    const masses = work.table(Float64Array, count);
    const stored = await this.#complete(
      "leidenAggregate",
      Object.assign(this.#argumentsFor(level), {
        count,
        nextIndptr: indptr,
        nextIndices: indices,
        nextValues: values,
        nextMasses: masses,
        nextLabels: labels,
        loops,
        originals,
        isOriginal: Number(isOriginal),
        places,
        sums: this.#shared.ahead,
      }),
    );
    return { size: count, stored, indptr, indices, values, masses, labels };
  }

  release(): void {
    for (const table of this.#owned) table.release();
  }
}
