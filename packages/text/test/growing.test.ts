import { Random } from "@shoal/data";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { GrowingVocabulary, Vocabulary, tfidf } from "../src/index.js";

const named = ({ matrix: { indptr, indices, values }, terms }) =>
  Array.from(indptr.subarray(1), (end, row) =>
    Object.fromEntries(
      Array.from(indices.subarray(indptr[row], end), (column, i) => [
        terms[column],
        values[indptr[row] + i],
      ]),
    ),
  );

/** Batches whose words drift through an endless list. */
function batches(count) {
  const random = new Random(1);
  const word = (batch) => `w${5 * batch + Math.floor(40 * random.uniform() ** 2)}`;
  return Array.from({ length: count }, (_, batch) =>
    Array.from({ length: 12 }, () => Array.from({ length: 6 }, () => word(batch)).join(" ")),
  );
}

it("weighs each batch by the documents so far, as a plain count does", () => {
  const vocabulary = new GrowingVocabulary({ minDocuments: 2, sublinear: false, normalise: false });
  const past = [];
  for (const texts of batches(8)) {
    const documents = texts.map((text) => text.split(" "));
    past.push(...documents);
    const expected = documents.map((words) => {
      const row = {};
      for (const word of words) {
        const having = past.filter((other) => other.includes(word)).length;
        if (having >= 2) row[word] = (row[word] ?? 0) + Math.log((past.length + 1) / having);
      }
      return Object.fromEntries(Object.entries(row).map(([w, x]) => [w, expect.closeTo(x, 12)]));
    });
    const before = vocabulary.terms;
    const update = vocabulary.update(texts);
    expect(named(update)).toEqual(expected);
    expect(update.terms).toEqual([...before, ...update.added]);
    expect(update.matrix.columns).toBe(65_536);
    expect(vocabulary.transform(texts)).toEqual(update.matrix);
  }
});

it("stays within its bound, and reports each column that changes its term", async () => {
  const vocabulary = new GrowingVocabulary({ maxTerms: 60 });
  const sizes = [];
  for (const texts of batches(200)) {
    const before = vocabulary.terms;
    const { matrix, terms, reused } = vocabulary.update(texts);
    expect([matrix.columns, terms.length <= 60]).toEqual([60, true]);
    expect(reused).toEqual([...before.keys()].filter((column) => before[column] !== terms[column]));
    const words = texts.join(" ").split(" ");
    expect(reused.filter((column) => words.includes(before[column]))).toEqual([]);
    sizes.push((await vocabulary.save()).length);
  }
  expect(vocabulary.terms).toContain("w995");
  expect(sizes[199]).toBeLessThan(1.05 * sizes[60]);
});

it("gives away the column that was unused for longest", () => {
  const vocabulary = new GrowingVocabulary({ maxTerms: 3 });
  for (const texts of [["oak", "oak", "elm"], ["ash"], ["elm"]]) vocabulary.update(texts);
  expect(vocabulary.update(["fir"])).toMatchObject({ terms: ["fir", "elm", "ash"], reused: [0] });
  // A term that comes back has kept its count.
  expect(vocabulary.update(["oak"]).terms).toEqual(["fir", "elm", "oak"]);
  expect(vocabulary.idf[2]).toBeCloseTo(Math.log(8 / 3), 12);
});

it("lets a term that is in use yield only to one that is over twice as common", () => {
  const vocabulary = new GrowingVocabulary({ maxTerms: 1 });
  vocabulary.update(["oak"]);
  expect(vocabulary.update(["oak", "elm", "elm"]).terms).toEqual(["oak"]);
  expect(vocabulary.update(["oak", "elm", "elm", "elm"]).terms).toEqual(["elm"]);
});

it("does not make a new topic look like the old one whose columns it takes", () => {
  // Word i is in about 1/(i + 1) of the documents.
  const topic = (name) =>
    Array.from({ length: 400 }, (_, row) =>
      Array.from({ length: 200 }, (_, i) => (row % (i + 1) ? "" : `${name}${i}`)).join(" "),
    );
  const vocabulary = new GrowingVocabulary({ maxTerms: 200, weighting: "tf" });
  const [old, fresh] = ["old", "new"].map((name) => {
    const { indices, values } = vocabulary.update(topic(name)).matrix;
    const sums = new Array(200).fill(0);
    indices.forEach((column, at) => (sums[column] += values[at]));
    return sums.map((sum) => sum / Math.hypot(...sums));
  });
  expect(vocabulary.terms.every((term) => term.startsWith("new"))).toBe(true);
  expect(old.reduce((cosine, x, j) => cosine + x * fresh[j], 0)).toBeLessThan(0.2);
});

it("lets old documents fade from the idf", () => {
  const vocabulary = new GrowingVocabulary({ halfLife: 2 });
  vocabulary.update(["oak", "oak", "oak", "oak"]);
  vocabulary.update(["elm", "oak"]);
  expect([...vocabulary.idf]).toEqual([Math.log(5 / 3), Math.log(5)]);
});

it("continues bit for bit once saved, also from format 1", async () => {
  const fixture = new URL("fixtures/growing-v1.shoal", import.meta.url);
  const vocabulary = new GrowingVocabulary({ maxTerms: 30, halfLife: 50, stem: true });
  const all = batches(30);
  for (const texts of all.slice(0, 15)) vocabulary.update(texts);
  const saved = await vocabulary.save();
  if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(fixture)) writeFileSync(fixture, saved);
  const copies = [saved, readFileSync(fixture)].map(GrowingVocabulary.load);
  for (const texts of all.slice(15)) {
    const update = vocabulary.update(texts);
    for (const copy of copies) expect(copy.update(texts)).toEqual(update);
  }
});

it("takes empty batches, and stays as it was after bad input", async () => {
  const vocabulary = new GrowingVocabulary();
  expect([...vocabulary.update([]).matrix.indptr]).toEqual([0]);
  expect([...vocabulary.update(["the", ""]).matrix.indptr]).toEqual([0, 0, 0]);
  const saved = await vocabulary.save();
  expect(() => vocabulary.update(["oak", 3])).toThrow(/document 1 is 3/);
  expect(() => vocabulary.update("oak")).toThrow(/array of strings/);
  expect(await vocabulary.save()).toEqual(saved);
  expect(() => new GrowingVocabulary({ maxTerms: 0 })).toThrow(/maxTerms/);
  expect(() => new GrowingVocabulary({ hashing: 8 })).toThrow(/hashing/);
  expect(() => Vocabulary.load(saved)).toThrow(/text-growing-vocabulary/);
  const fixed = await tfidf(["oak", "elm"]).vocabulary.save();
  expect(() => GrowingVocabulary.load(fixed)).toThrow(/text-vocabulary/);
});
