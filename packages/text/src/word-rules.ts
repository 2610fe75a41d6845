// How text is cut into words. A vocabulary records its edition of these rules and keeps to it, so an
// edition must never change: add another.

export interface WordRules {
  /** Gives the spellings of one word the same characters. */
  readonly fold: (text: string) => string;
  /** Matches each word of folded text. */
  readonly word: RegExp;
  /** A word without the elided article or pronoun in front of it. */
  readonly withoutElision: (word: string) => string;
}

function foldCase(text: string): string {
  return text.normalize("NFKC").toLowerCase().replaceAll("’", "'");
}

/** Anything but ASCII, dashes and quotation marks. Most English has none, and is folded quickly. */
const BEYOND_PLAIN = /[\u0080-\u2012\u2015-\u2017\u201e-\uffff]/;

/** Soft hyphens, joiners, direction marks and the like. The zero-width space stays: it parts words. */
const INVISIBLE = /(?!\u200b)\p{Default_Ignorable_Code_Point}/gu;

/** Malayalam's older spelling of a final consonant, in which the joiner tells words apart. */
const CHILLU = /[ണനരലളക]\u0d4d\u200d/g;
const chilluFor = ([consonant]: string): string => "ൺൻർൽൾൿ"["ണനരലളക".indexOf(consonant)];

/**
 * Marks that most writing leaves out: Hebrew's points and accents, and Arabic's short vowels, Quranic
 * signs and tatweel. Hamza and madda belong to their letters, as do the marks of other scripts.
 */
const OPTIONAL_MARKS =
  /[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a\u064b-\u0652\u0670\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u08f0-\u08f2]|\u0640/g;

/** NFKC splits the vowel AM of Thai and Lao, and Lao's ໜ and ໝ. The segmenter knows them whole. */
const THAI_AM = /\u0e4d([\u0e48-\u0e4b]?)\u0e32/g;
const LAO_AM = /\u0ecd([\u0ec8-\u0ecb]?)\u0eb2/g;

/** From Hebrew to Lao: all that `foldScripts` changes lies in this range. */
const OTHER_SCRIPTS = /[\u0590-\u0eff]/;

function foldScripts(text: string): string {
  return text
    .replace(OPTIONAL_MARKS, "")
    .replaceAll("ٱ", "ا")
    .normalize("NFC")
    .replace(THAI_AM, "$1\u0e33")
    .replace(LAO_AM, "$1\u0eb3")
    .replaceAll("ຫນ", "ໜ")
    .replaceAll("ຫມ", "ໝ");
}

function foldSpelling(text: string): string {
  if (!BEYOND_PLAIN.test(text)) return text.toLowerCase().replaceAll("’", "'");
  const visible = text.replace(CHILLU, chilluFor).replace(INVISIBLE, "");
  // The lower case of İ is an i with a second dot.
  const folded = foldCase(visible).replaceAll("i\u0307", "i");
  return OTHER_SCRIPTS.test(folded) ? foldScripts(folded) : folded;
}

/** The words that French, Italian and Catalan elide. A list keeps o'clock and aujourd'hui whole. */
const ELIDED = `
  c d j l m n s t v qu jusqu lorsqu puisqu quoiqu
  all coll dall dell nell sull agl dagl degl negl sugl gl un quell quest bell buon grand sant mezz
  alcun ciascun nessun qualcun tutt quant anch neanch senz ch com cos dov quand qualcos nient`
  .trim()
  .split(/\s+/);

/** Elision needs a vowel or an h after it, which c'mon lacks. English d'you is none. */
const ELISION = new RegExp(
  `^(?!d'y(?:ou|a|e)$)(?:${ELIDED.join("|")})'(?=[aeiouyhàáâäæèéêëìíîïòóôöœùúûü])`,
);

export const EDITIONS = {
  /** The rules of release 0.1.0. */
  1: {
    fold: foldCase,
    word: /[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:'\p{L}+)*/gu,
    withoutElision: (word) => word,
  },
  2: {
    fold: foldSpelling,
    // Catalan writes l·l inside a word.
    word: /[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:(?:'|·(?<=l·)(?=l))\p{L}[\p{L}\p{M}]*)*/gu,
    withoutElision: (word) => word.replace(ELISION, ""),
  },
} as const satisfies Record<number, WordRules>;

export type Edition = keyof typeof EDITIONS;

export const LATEST_EDITION: Edition = 2;
