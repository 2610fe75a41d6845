import { Random } from "@shoal/data";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { readTable, streamTable } from "../src/index.js";

const source = (content, name = "data") => ({ name, bytes: Readable.from([Buffer.from(content)]) });
const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

// fixtures/write.py wrote these with pyarrow.
it.each(["snappy.parquet", "zstd.parquet", "lz4.feather", "zstd.feather", "stream.arrow"])(
  "reads %s from a path and from a gzipped stream",
  async (name) => {
    for (const from of [fixture(name), source(gzipSync(readFileSync(fixture(name))))]) {
      const { columns, data, labels, times } = await readTable(from, {
        labels: { id: "id", kind: "kind" },
        time: "day",
        missing: "keep",
      });
      expect(columns).toEqual(["x", "count", "vector.1", "vector.2"]);
      expect([...data]).toEqual([1.5, 10, 1, 2, NaN, 20, 3, 4, -2.25, 30, 5, 6]);
      expect(labels).toEqual({ id: ["007", "é", "c"], kind: ["a", "b", "a"] });
      expect([...times]).toEqual([1, 2, 3].map((day) => Date.UTC(2024, 0, day) / 1000));
    }
    await expect(readTable(fixture(name))).rejects.toThrow(
      /row 2, column "x": the value is missing/,
    );
    await expect(
      readTable(source(readFileSync(fixture(name)).subarray(0, 200))),
    ).rejects.toMatchObject({ code: "INVALID_INPUT" });
  },
);

const ARFF = `% a comment
@RELATION 'a b'
@attribute 'leaf width' REAL
@ATTRIBUTE\tcount integer
@attribute grade {1, 2}
@attribute note string

@data
1.5, 2, 1, 'it\\'s, fine' % remark
?,4,2,plain,{0.5}
{1 7, 3 "sparse"}
`;

it("reads ARFF that is dense, sparse, quoted and weighted", async () => {
  const { columns, data, labels, lines } = await readTable(source(ARFF), {
    labels: { note: "note" },
    missing: "keep",
  });
  expect([columns, [...data], labels.note, [...lines]]).toEqual([
    ["leaf width", "count"],
    [1.5, 2, NaN, 4, 0, 7],
    ["it's, fine", "plain", "sparse"],
    [9, 10, 11],
  ]);
  await expect(readTable(source(`${ARFF}1,2\n`), { missing: "keep" })).rejects.toThrow(
    /line 12: this row has 2 values/,
  );
});

const LIBSVM = "# remark\n+1 1:0.5 3:2e1 # more\n-1 qid:4 3:1 2:-1\n2\n";

it("reads LIBSVM, and keeps a wide file sparse on request", async () => {
  const { columns, data, labels } = await readTable(source(LIBSVM), { labels: { truth: "label" } });
  expect([columns, [...data], labels.truth]).toEqual([
    ["1", "2", "3"],
    [0.5, 0, 20, 0, -1, 1, 0, 0, 0],
    ["+1", "-1", "2"],
  ]);
  const wide = `${LIBSVM}1 200000:4\n`;
  expect((await streamTable(source(wide), { keepSparse: true })).sparse).toMatchObject({
    columns: 200_000,
    indptr: Int32Array.of(0, 2, 4, 4, 5),
  });
  await expect(readTable(source(wide))).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  await expect(readTable(source(`${LIBSVM}1 2:x\n`))).rejects.toThrow(/line 5: "2:x"/);
  await expect(readTable(source(`${LIBSVM}1 99999999999:1\n`))).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
  });
});

it.each([
  ["arff", ARFF],
  ["libsvm", LIBSVM],
  ["csv", 'a,b\n1,"2"\n3,4\n'],
  ["json", '[{"a":1,"b":[2]},{"a":3,"b":[4]}]'],
])("reads damaged %s or refuses it with a ShoalError", async (format, text) => {
  const random = new Random(1);
  const marks = [..."{}[]'\"\\,:%#@? \n-.e09\0é"];
  const outcomes = new Set();
  for (let trial = 0; trial < 600; trial++) {
    const damaged = [...text];
    for (let edit = 0; edit <= trial % 4; edit++)
      damaged.splice(
        random.below(damaged.length),
        random.below(4),
        marks[random.below(marks.length)],
      );
    outcomes.add(
      await readTable(source(damaged.join("")), { format, missing: "keep" }).then(
        () => "read",
        (error) => (error.name === "ShoalError" ? "refused" : error.stack),
      ),
    );
  }
  expect(outcomes).toEqual(new Set(["read", "refused"]));
});
