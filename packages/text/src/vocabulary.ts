import type { SparsePoints } from "@shoal/data";
import { checkOptions, loadState, requireState, saveState } from "@shoal/data/internal";
import { countTerms, weigh } from "./counts.js";
import { type Settings, settingsSchema } from "./options.js";
import { bucketOf } from "./tokens.js";
import { EDITIONS, type Edition } from "./word-rules.js";

const FORMAT = { model: "text-vocabulary", version: 2 };

interface Saved {
  readonly settings: unknown;
  /** Version 1 has none: it was always the first edition. */
  readonly wordRules?: unknown;
  readonly terms: string[];
  readonly idf: Float64Array;
}

/** The columns and weights that `tfidf` fitted, for turning later documents into matching rows. */
export class Vocabulary {
  readonly #settings: Settings;
  #columns: Map<string, number> | undefined;

  /** Each column's term, in code-unit order. Under hashing there are none. */
  readonly terms: readonly string[];
  /** Each column's weight: ln(documents / documents with the term), or 1 under "tf". */
  readonly idf: Float64Array;

  private constructor(settings: Settings, terms: readonly string[], idf: Float64Array) {
    this.#settings = settings;
    this.terms = terms;
    this.idf = idf;
  }

  /** @internal */
  static of(settings: Settings, terms: readonly string[], idf: Float64Array): Vocabulary {
    return new Vocabulary(settings, terms, idf);
  }

  static load(this: void, bytes: Uint8Array): Vocabulary {
    return loadState(
      FORMAT,
      bytes,
      ({ settings: saved, wordRules, terms, idf }: Saved, version) => {
        const edition = version < 2 ? 1 : wordRules;
        requireState(typeof edition === "number" && edition in EDITIONS, "word rules");
        const settings = { ...checkOptions(settingsSchema, saved), wordRules: edition as Edition };
        const named =
          terms.every((term) => typeof term === "string") &&
          idf.length === (settings.hashing ?? terms.length);
        requireState(named && idf.every(Number.isFinite), "terms");
        return new Vocabulary(settings, terms, idf);
      },
    );
  }

  /** Terms that the vocabulary lacks are left out. */
  transform(texts: Iterable<string>): SparsePoints {
    const { hashing } = this.#settings;
    const columns = (this.#columns ??= new Map(this.terms.map((term, column) => [term, column])));
    const columnOf = (term: string): number =>
      hashing ? bucketOf(term, hashing) : (columns.get(term) ?? -1);
    return weigh(countTerms(texts, this.#settings, columnOf), this.idf, this.#settings);
  }

  save(): Promise<Uint8Array> {
    const { wordRules, ...settings } = this.#settings;
    return saveState(FORMAT, { settings, wordRules, terms: this.terms, idf: this.idf });
  }
}
