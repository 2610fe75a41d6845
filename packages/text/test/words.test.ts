import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Vocabulary, tfidf } from "../src/index.js";

const termsOf = (text, options) =>
  tfidf([text], { weighting: "tf", stopWords: "none", ...options }).terms;

it.each([
  ["école", "l'école l’école L'École d'école"],
  ["homme", "l'homme qu'homme"],
  ["œuvre", "l'œuvre d’Œuvre"],
  ["aujourd'hui", "aujourd’hui qu'aujourd'hui jusqu'aujourd'hui"],
  ["arte", "l'arte dell'arte nell’arte quest'arte un'arte"],
  ["il·lusió", "d'il·lusió l’iŀlusió"],
  ["istanbul", "İstanbul İSTANBUL I\u0307stanbul İstanbul's"],
  ["كتاب", "كِتَابٌ كتـــاب ﻛﺘﺎﺏ"],
  ["أكل", "أَكَلَ ا\u064e\u0654كل"],
  ["الله", "ٱللَّٰهِ"],
  ["שלום", "שָׁלוֹם \ufb2aלום"],
  ["hyphenation", "hy\u00adphen\u00adation hyphen\u2060ation hy\u200ephen\ufeffat\u200dion"],
  ["café", "cafe\u00ad\u0301"],
  ["میخواهم", "می\u200cخواهم"],
  ["അവൻ", "അവന്\u200d"],
  ["น้ำ", "น\u0e49\u0e4d\u0e32 น\u0e4d\u0e49\u0e32"],
  ["ນ້ຳ", "ນ\u0ec9\u0ecd\u0eb2"],
])("%s is the one term of %s, and either spelling is a stop word for all", (term, spellings) => {
  expect(termsOf(`${term} ${spellings}`)).toEqual([term]);
  for (const word of [term, ...spellings.split(" ").filter((word) => !word.endsWith("'s"))])
    expect(termsOf(`${term} ${spellings} kept`, { stopWords: [word] })).toEqual(["kept"]);
});

it.each([
  "o'clock o'brien ma'am y'all c'mon d'you rock'n'roll ne'er hawai'i",
  "quelqu'un presqu'île prud'homme",
  "cote côte côté año ano schon schön ılık ilik żal zal",
  "कल काल किल कील कुल",
  "ไม่ ไม้ ป่า ป้า",
  "أمل امل آمل سأل سال",
  "അവൻ അവന്",
])("keeps these whole and apart: %s", (words) => {
  expect(termsOf(words)).toEqual(words.split(" ").sort());
});

it.each([
  ["ฉันทำงานสำคัญประจำ", ["ฉัน", "ทำงาน", "สำคัญ", "ประจำ"]],
  ["ໂຮງໝໍສຳຄັນ", ["ໂຮງໝໍ", "ສຳຄັນ"]],
  ["one\u200btwo", ["one", "two"]],
  ["בֵּית־סֵפֶר", ["בית", "ספר"]],
])("parts %s into its words", (text, words) => {
  expect(termsOf(text)).toEqual(words.sort());
});

const texts = ["l'école İstanbul", "école istanbul hy\u00adphen", "كِتَاب كتاب ทำงาน"];
const fixture = (name) => new URL(`fixtures/${name}.shoal`, import.meta.url);
const termsByRow = (vocabulary) => {
  const { indptr, indices } = vocabulary.transform(texts);
  return texts.map((_, row) =>
    Array.from(indices.subarray(indptr[row], indptr[row + 1]), (at) => vocabulary.terms[at]),
  );
};

it("a vocabulary of format 1 keeps its rules, also when saved again", async () => {
  // Release 0.1.0 fitted this on the same texts, so each of its terms must be found again.
  const old = Vocabulary.load(readFileSync(fixture("scripts-v1")));
  for (const vocabulary of [old, Vocabulary.load(await old.save())]) {
    const rows = termsByRow(vocabulary);
    expect(rows.slice(0, 2)).toEqual([
      ["i\u0307stanbul", "l'école"],
      ["hy", "istanbul", "phen", "école"],
    ]);
    expect(rows.flat().sort()).toEqual(old.terms);
  }
});

it("opens a vocabulary of format 2", async () => {
  const url = fixture("vocabulary-v2");
  if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(url))
    writeFileSync(url, await tfidf(texts).vocabulary.save());
  expect(termsByRow(Vocabulary.load(readFileSync(url)))).toEqual([
    ["istanbul", "école"],
    ["hyphen", "istanbul", "école"],
    ["كتاب", "ทำงาน"],
  ]);
});
