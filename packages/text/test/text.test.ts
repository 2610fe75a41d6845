import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Vocabulary, tfidf } from "../src/index.js";

const texts = ["The cat sat; the CAT slept.", "A dog sat.", "Dogs are running", ""];

function rowsOf({ indptr, indices, values, columns }) {
  return Array.from({ length: indptr.length - 1 }, (_, row) => {
    const cells = new Array(columns).fill(0);
    for (let at = indptr[row]; at < indptr[row + 1]; at++) cells[indices[at]] = values[at];
    return cells;
  });
}

it("weighs counts by ln(n / df), without stop words", () => {
  const { matrix, terms } = tfidf(texts, { sublinear: false, normalise: false });
  expect(terms).toEqual(["cat", "dog", "dogs", "running", "sat", "slept"]);
  const expected = [2 * Math.log(4), 0, 0, 0, Math.log(2), Math.log(4)];
  expect(rowsOf(matrix)[0]).toEqual(expected.map((value) => expect.closeTo(value, 6)));
});

it("gives unit rows, and a row of zeros for a document with no terms", () => {
  expect(rowsOf(tfidf(texts).matrix).map((row) => Math.hypot(...row))).toEqual(
    [1, 1, 1, 0].map((length) => expect.closeTo(length, 6)),
  );
});

it("reads words of any script, however their accents are composed", () => {
  expect(tfidf(["Café cafe\u0301 ΓΆΤΑ кошка हिन्दी"], { weighting: "tf" }).terms).toEqual([
    "café",
    "γάτα",
    "кошка",
    "हिन्दी",
  ]);
});

it("stems, and limits terms by how many documents have them", () => {
  expect(tfidf(texts, { stem: true, minDocuments: 2 }).terms).toEqual(["dog", "sat"]);
  expect(
    tfidf(texts, { maxDocumentShare: 0.25, stopWords: ["cat", "the", "are"] }).terms,
  ).not.toContain("sat");
});

it("chooses the terms that tell classes apart", () => {
  const reviews = ["film good plot", "film good cast", "film bad plot", "film bad cast"];
  expect(tfidf(reviews, { truth: [1, 1, 0, 0], maxTerms: 2 }).terms).toEqual(["bad", "good"]);
});

it.each([{}, { hashing: 64 }, { stem: true, weighting: "tf" }])(
  "transforms later documents alike, also once saved, with %o",
  async (options) => {
    const { matrix, vocabulary } = tfidf(texts, options);
    expect(Vocabulary.load(await vocabulary.save()).transform(texts)).toEqual(matrix);
  },
);

it("leaves out terms that it was not fitted on", () => {
  expect(rowsOf(tfidf(texts).vocabulary.transform(["cat zebra"]))).toEqual([[1, 0, 0, 0, 0, 0]]);
});

it("opens a vocabulary of format 1", async () => {
  const fixture = new URL("fixtures/vocabulary-v1.shoal", import.meta.url);
  const { matrix, vocabulary } = tfidf(texts, { stem: true });
  if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(fixture))
    writeFileSync(fixture, await vocabulary.save());
  expect(Vocabulary.load(readFileSync(fixture)).transform(texts)).toEqual(matrix);
});

it("names the cause of bad input", () => {
  expect(() => tfidf([])).toThrow(/no documents/);
  expect(() => tfidf(["the", "a"])).toThrow(/no term is left/);
  expect(() => tfidf(["fine", 3])).toThrow(/1/);
  expect(() => tfidf(texts, { truth: [1], maxTerms: 1 })).toThrow(/1 known labels for 4/);
});
