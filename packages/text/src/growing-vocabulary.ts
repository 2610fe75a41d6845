import type { SparsePoints } from "@shoal/data";
import { checkOptions, loadState, requireState, saveState } from "@shoal/data/internal";
import { type Term, admit } from "./admission.js";
import { countTerms, weigh } from "./counts.js";
import {
  type GrowingSettings,
  type GrowingVocabularyOptions,
  defaultMinDocuments,
  growingSchema,
} from "./options.js";
import { EDITIONS, type Edition, LATEST_EDITION } from "./word-rules.js";

const FORMAT = { model: "text-growing-vocabulary", version: 1 };

interface Saved {
  readonly settings: unknown;
  readonly wordRules: unknown;
  readonly documents: number;
  readonly weight: number;
  /** The first `used` terms have those columns, and the others wait. */
  readonly used: number;
  readonly terms: string[];
  readonly counts: Float64Array;
  readonly weights: Float64Array;
  readonly seen: Float64Array;
}

export interface VocabularyUpdate {
  /** A row for each document, and always `maxTerms` columns. A row with no terms is all zero. */
  readonly matrix: SparsePoints;
  /** The term of each column that is in use. Later updates do not change this array. */
  readonly terms: readonly string[];
  /** The terms that got a column. */
  readonly added: string[];
  /** The columns that changed their term. In rows of earlier batches, they mean something else. */
  readonly reused: number[];
}

/**
 * TF-IDF for a stream of documents. It takes in new terms from batch to batch, in a fixed number of columns.
 *
 * @example
 * const vocabulary = new GrowingVocabulary();
 * for (const texts of days) await tracker.step(vocabulary.update(texts).matrix);
 */
export class GrowingVocabulary {
  readonly #options: GrowingSettings;
  #settings: GrowingSettings & { readonly wordRules: Edition };
  /** The terms that have a column, by column, and those that wait for one. */
  #held: Term[] = [];
  #waiting: Term[] = [];
  readonly #known = new Map<string, Term>();
  #documents = 0;
  /** The documents, faded by `halfLife`. */
  #weight = 0;

  constructor(options?: GrowingVocabularyOptions) {
    this.#options = checkOptions(growingSchema, options);
    this.#settings = { ...this.#options, wordRules: LATEST_EDITION };
  }

  /** A vocabulary that continues exactly where the saved one stood. */
  static load(this: void, bytes: Uint8Array): GrowingVocabulary {
    return loadState(FORMAT, bytes, (saved: Saved) => {
      const { wordRules, documents, weight, used, terms, counts, weights, seen } = saved;
      requireState(typeof wordRules === "number" && wordRules in EDITIONS, "word rules");
      const vocabulary = new GrowingVocabulary(saved.settings as GrowingVocabularyOptions);
      vocabulary.#settings = { ...vocabulary.#settings, wordRules: wordRules as Edition };
      const all = terms.map((text, i): Term => ({
        text,
        column: i < used ? i : -1,
        count: counts[i],
        weight: weights[i],
        seen: seen[i],
      }));
      for (const term of all) vocabulary.#known.set(term.text, term);
      const isSound = (term: Term): boolean =>
        typeof term.text === "string" &&
        [term.count, term.seen, term.weight].every((value) => value >= 0 && value <= documents);
      requireState(vocabulary.#known.size === all.length && all.every(isSound), "terms");
      requireState(used >= 0 && used <= Math.min(all.length, vocabulary.columns), "columns");
      requireState(Number.isInteger(documents) && weight >= 0 && weight <= documents, "documents");
      [vocabulary.#held, vocabulary.#waiting] = [all.slice(0, used), all.slice(used)];
      [vocabulary.#documents, vocabulary.#weight] = [documents, weight];
      return vocabulary;
    });
  }

  /** The options that shape the rows. They are saved with the vocabulary. */
  get options(): GrowingVocabularyOptions {
    return { ...this.#options };
  }

  /** The width of every matrix: `maxTerms`. */
  get columns(): number {
    return this.#settings.maxTerms;
  }

  /** How many documents have come. */
  get documents(): number {
    return this.#documents;
  }

  /** The term of each column that is in use. Those are the first ones. */
  get terms(): readonly string[] {
    return this.#held.map(({ text }) => text);
  }

  /** The weight of each column that is in use: ln((documents + 1) / documents with the term), or 1 under "tf". */
  get idf(): Float64Array {
    // The added document keeps the rows of a first batch on one topic from being zero.
    return new Float64Array(this.#held.length).map((_, column) =>
      this.#settings.weighting === "tf"
        ? 1
        : Math.log((this.#weight + 1) / Math.max(1, this.#held[column].weight)),
    );
  }

  /** Takes in a batch's terms, and gives its rows. Bad input leaves the vocabulary as it was. */
  update(texts: Iterable<string>): VocabularyUpdate {
    const numbers = new Map<string, number>();
    const counts = countTerms(texts, this.#settings, (text) => {
      if (!numbers.has(text)) numbers.set(text, numbers.size);
      return numbers.get(text) ?? -1;
    });
    const frequencies = new Float64Array(numbers.size);
    for (const number of counts.columns) frequencies[number]++;

    this.#advance(counts.indptr.length - 1);
    const batch = new Map<Term, number>();
    for (const [text, number] of numbers)
      batch.set(this.#count(text, frequencies[number]), frequencies[number]);

    const { maxTerms, minDocuments = defaultMinDocuments(this.#documents) } = this.#settings;
    const { held, waiting, forgotten, added, reused } = admit(this.#held, this.#waiting, batch, {
      maxTerms,
      minDocuments,
    });
    [this.#held, this.#waiting] = [held, waiting];
    for (const { text } of forgotten) this.#known.delete(text);

    const columns = Int32Array.from(batch.keys(), ({ column }) => column);
    const matrix = { ...weigh(counts, this.idf, this.#settings, columns), columns: maxTerms };
    return { matrix, terms: this.terms, added: added.map(({ text }) => text), reused };
  }

  /** Rows for documents, without their unknown terms. It changes nothing. */
  transform(texts: Iterable<string>): SparsePoints {
    const counts = countTerms(texts, this.#settings, (text) => this.#known.get(text)?.column ?? -1);
    return { ...weigh(counts, this.idf, this.#settings), columns: this.columns };
  }

  save(): Promise<Uint8Array> {
    const all = [...this.#held, ...this.#waiting];
    return saveState(FORMAT, {
      settings: this.options,
      wordRules: this.#settings.wordRules,
      documents: this.#documents,
      weight: this.#weight,
      used: this.#held.length,
      terms: all.map(({ text }) => text),
      counts: Float64Array.from(all, ({ count }) => count),
      weights: Float64Array.from(all, ({ weight }) => weight),
      seen: Float64Array.from(all, ({ seen }) => seen),
    } satisfies Saved);
  }

  #advance(documents: number): void {
    const fading = 2 ** (-documents / (this.#settings.halfLife ?? Infinity));
    if (fading < 1) for (const term of this.#known.values()) term.weight *= fading;
    this.#weight = fading * this.#weight + documents;
    this.#documents += documents;
  }

  #count(text: string, documents: number): Term {
    let term = this.#known.get(text);
    if (!term) {
      // A word that was cut from a document can keep all of that in memory, so this makes a copy.
      term = { text: structuredClone(text), column: -1, count: 0, weight: 0, seen: 0 };
      this.#known.set(term.text, term);
      this.#waiting.push(term);
    }
    term.count += documents;
    term.weight += documents;
    term.seen = this.#documents;
    return term;
  }
}
