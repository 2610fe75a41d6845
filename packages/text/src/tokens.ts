import { invalidInput, show } from "@shoal/data/internal";
import { stemmer } from "stemmer";
import type { Settings } from "./options.js";
import { ENGLISH } from "./stop-words.js";
import { EDITIONS } from "./word-rules.js";

/** Scripts that put no spaces between words. */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

const CLITIC = /'(s|re|ve|ll|d|m)$/;

/** Gives each document's terms in order. Numbers and single letters are no terms. */
export function* termsOf(
  texts: Iterable<string>,
  { stopWords, stem, wordRules }: Settings,
): Generator<string[]> {
  if (typeof texts !== "object" || typeof texts?.[Symbol.iterator] !== "function") {
    throw invalidInput(`texts must be an array of strings, got ${show(texts)}`, texts);
  }
  const { fold, word: pattern, withoutElision } = EDITIONS[wordRules];
  const stopped = new Set(
    typeof stopWords === "string"
      ? stopWords === "english"
        ? ENGLISH
        : []
      : stopWords.map((word) => withoutElision(fold(word))),
  );
  let segmenter: Intl.Segmenter | undefined;
  const interpret = (token: string): string[] => {
    const whole = withoutElision(token);
    const word = whole.replace(CLITIC, "");
    if (UNSPACED.test(word)) {
      segmenter ??= new Intl.Segmenter("en", { granularity: "word" });
      return Array.from(segmenter.segment(word), ({ segment }) => segment).filter(
        (part) => !stopped.has(part),
      );
    }
    if (word.length < 2 || stopped.has(word) || stopped.has(whole) || !/\p{L}/u.test(word))
      return [];
    return [stem ? stemmer(word) : word];
  };

  const known = new Map<string, string[]>();
  let row = 0;
  for (const text of texts) {
    if (typeof text !== "string")
      throw invalidInput(`document ${row} is ${show(text)}, not a string`, text, { row });
    const terms: string[] = [];
    for (const token of fold(text).match(pattern) ?? []) {
      let meaning = known.get(token);
      if (!meaning) known.set(token, (meaning = interpret(token)));
      for (const term of meaning) terms.push(term);
    }
    // The cache must not grow with a corpus that is being hashed to save memory.
    if (known.size > 2 ** 18) known.clear();
    row++;
    yield terms;
  }
}

/** FNV-1a over UTF-16 code units. Saved vocabularies depend on it, so it must never change. */
export function bucketOf(term: string, buckets: number): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < term.length; i++) hash = Math.imul(hash ^ term.charCodeAt(i), 0x01000193);
  return ((hash ^ (hash >>> 15)) >>> 0) % buckets;
}
