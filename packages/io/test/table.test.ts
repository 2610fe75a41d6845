import fc from "fast-check";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readTable } from "../src/index.js";
import { scanNumber } from "../src/numbers.js";

async function read(content, options = {}, pieceLength = 1e6) {
  const all = Buffer.from(content);
  async function* bytes() {
    for (let at = 0; at < all.length; at += pieceLength) yield all.subarray(at, at + pieceLength);
  }
  const notes = [];
  const table = await readTable(
    { name: "f", bytes: bytes() },
    { ...options, onNote: (note) => notes.push(note) },
  );
  return { ...table, data: [...table.data], notes };
}

const CLEAN = "name,x,y\n007,1.5,-2\nZoë,0.25,3000\nb,4,5.5\n";
const RECORDS = [
  { name: "007", x: 1.5, y: -2 },
  { name: "Zoë", x: 0.25, y: 3000 },
  { name: "b", x: 4, y: 5.5 },
];

describe.each([1, 7, 1e6])("read %i bytes at a time", (pieceLength) => {
  it.each(
    Object.entries({
      clean: CLEAN,
      gzip: gzipSync(CLEAN),
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
      "big-endian UTF-16 with no mark": Buffer.from(CLEAN, "utf16le").swap16(),
      "Windows-1252": Buffer.from(CLEAN, "latin1"),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      "no last line end": CLEAN.trimEnd(),
      "semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
      "a declared separator": `sep=|\n${CLEAN.replaceAll(",", "|")}`,
      tabs: CLEAN.replaceAll(",", "\t"),
      "aligned with spaces": CLEAN.replaceAll(",", "   ").replace(/^/gm, " "),
      quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
      "spaces and quotes": CLEAN.replace(/[^,\n]+/g, ' "$&" '),
      "thousands separators": CLEAN.replace("3000", '"3,000"'),
      "a title": `Survey of 2024\n\n${CLEAN}`,
      "a padded title": `Survey,,\n,,\n${CLEAN}`,
      "empty rows": CLEAN.replace("\nb", "\n\n,,\n \nb"),
      comments: `# made by hand, mostly\n${CLEAN.replace("\nb", "\n# a, b, c\nb")}`,
      "stray spaces and capitals": CLEAN.replace("name,x", " NAME , x"),
      JSON: JSON.stringify(RECORDS, null, 2),
      "JSON Lines": RECORDS.map((record) => JSON.stringify(record)).join("\n"),
      "wrapped JSON": JSON.stringify({ count: 3, data: RECORDS }),
      "JSON columns": JSON.stringify({
        name: ["007", "Zoë", "b"],
        x: [1.5, 0.25, 4],
        y: [-2, 3000, 5.5],
      }),
      "JSON arrays": JSON.stringify([["name", "x", "y"], ...RECORDS.map(Object.values)]),
    }),
  )("%s gives the clean result", async (_, content) => {
    expect(await read(content, { labels: { id: "name" } }, pieceLength)).toMatchObject({
      columns: ["x", "y"],
      data: [1.5, -2, 0.25, 3000, 4, 5.5],
      labels: { id: ["007", "Zoë", "b"] },
    });
  });

  it("counts lines through quoted line breaks", async () => {
    const content = `t,x\n${'"a\n""b"", c",1\n'.repeat(30)}d,oops\n`;
    await expect(read(content, {}, pieceLength)).rejects.toThrow(
      'f, line 62, column "x": "oops" is not a finite number',
    );
  });

  it.each(["oops", ""])("gives the row and the feature of the cell %j", async (cell) => {
    const content = `name,x,y\n${"a,1,2\n".repeat(40)}b,3,${cell}\n`;
    await expect(read(content, {}, pieceLength)).rejects.toMatchObject({ row: 40, column: 1 });
  });

  it("is not misled by brackets and escapes in JSON strings", async () => {
    const names = ['a"]}', "\\", "{["];
    const { labels } = await read(
      JSON.stringify(names.map((name) => ({ name, x: 1 }))),
      { labels: { id: "name" } },
      pieceLength,
    );
    expect(labels.id).toEqual(names);
  });
});

it("reads every decimal exactly as Number does", () => {
  const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
  const decimal = fc.oneof(
    fc.double({ min: -1e6, max: 1e6, noNaN: true }).map(String),
    fc
      .tuple(digits(10), digits(12), fc.integer({ min: -25, max: 25 }))
      .map(([a, b, e]) => `${a}.${b}e${e}`),
    fc
      .tuple(digits(4), fc.bigInt({ min: 10n ** 13n, max: 10n ** 17n }))
      .map(([a, b]) => `-${a}.${b}`),
    fc.constantFrom("9007199254740993", "4503599627370496.5", "4503599627370497.5"),
  );
  let scanned = 0;
  fc.assert(
    fc.property(decimal, (text) => {
      const value = scanNumber(`,${text},`, 1, text.length + 1, 46);
      if (!Number.isNaN(value)) scanned++;
      return Number.isNaN(value) || Object.is(value, Number(text));
    }),
    { seed: 1, numRuns: 30_000 },
  );
  expect(scanned).toBeGreaterThan(12_000);
});

describe("columns", () => {
  it("are named by position where there is no header", async () => {
    expect(await read("1,a,2\n3,b,4\n")).toMatchObject({
      columns: ["1", "3"],
      data: [1, 2, 3, 4],
      notes: [expect.stringMatching(/left out.*: 2$/)],
    });
  });

  it("are chosen by name, position or range", async () => {
    expect((await read("a,b,c,d,e\n1,2,3,4,5\n", { columns: ["E", "1-2", "c..d"] })).data).toEqual([
      5, 1, 2, 3, 4,
    ]);
  });

  it("come from nested JSON", async () => {
    expect((await read('[{"v":[1,2],"w":3}]', { columns: ["v"] })).data).toEqual([1, 2]);
  });

  it("get a suggestion when mistyped", async () => {
    await expect(read(CLEAN, { labels: { id: "nmae" } })).rejects.toThrow('did you mean "name"?');
  });
});

describe("bad data", () => {
  it.each(
    [
      ["x,y\n1,2\n3,\n", /line 3, column "y": the value is missing; give --missing/],
      ["x,y\n1,2\n3,4x\n5,6\n", /line 3, column "y": "4x" is not a finite number/],
      ["x,y\n1,2\n3,1e999\n5,6\n", /line 3, column "y": "1e999"/],
      ["x,y\n1,2\n3\n5,6\n", /line 3: this row has 1 cells, but the table has 2/],
      ['x,y\n1,2\n3,"4\n5,6\n', /line 3: a quote opens here and never closes/],
      ["x;y\n1,234;2\n", /line 2: "1,234".*--decimal/],
      ["x,y\n", /no rows/],
      ["", /no rows/],
      ["a,b\nc,d\n", /no column holds numbers/],
      ['[{"x":1},\n{"x":}]', /line 2: this is not valid JSON/],
      ['[{"x":1},{"x":2}', /cut short/],
      ["[[1,2],[3]]", /column "2": the value is missing/],
      [gzipSync(CLEAN).subarray(0, 30), /gzip data is cut short/],
      [Buffer.of(1, 2, 3, 4, 0, 9), /not text/],
      ["[".repeat(1000), /more than 32 levels/],
      ["1,".repeat(200_000), /more than 100000 columns/],
      ["1".repeat(2 ** 24 + 9), /more than 16777216 characters/],
    ].map(([content, message]) => [String(message), content, message]),
  )("is refused with %s", async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it("is dropped only on request, and then counted", async () => {
    const { data, rowNumbers, notes } = await read("x,y\n1,2\nNA,3\n4,5\n", { missing: "drop" });
    expect([data, [...rowNumbers], notes]).toEqual([
      [1, 2, 4, 5],
      [1, 3],
      ["f: dropped 1 of 3 rows for missing values"],
    ]);
  });
});

describe("times", () => {
  const times = async (texts, dateOrder) => [
    ...(
      await read(`t\tx\n${texts.map((text) => `${text}\t1\n`).join("")}`, { time: "t", dateOrder })
    ).times,
  ];
  const march25 = Date.UTC(2024, 2, 25) / 1000;

  it.each([
    "2024-03-25",
    "2024/3/25",
    "25/03/2024",
    "3/25/24",
    "25.03.2024",
    "25 Mar 2024",
    "March 25th, 2024",
    "25-Mar-24",
    "2024-03-25T02:00:00+02:00",
    "Mon, 25 Mar 2024 00:00:00 GMT",
    "3/25/2024 12:00 AM",
  ])("reads %s", async (text) => expect(await times([text])).toEqual([march25]));

  it("settles day and month by any one date, or else asks", async () => {
    expect(await times(["01/03/2024", "25/03/2024"])).toEqual([march25 - 24 * 86400, march25]);
    await expect(times(["01/03/2024"])).rejects.toThrow(/line 2, column "t".*--date-order dmy/);
    expect(await times(["03/01/2024"], "mdy")).toEqual([march25 - 24 * 86400]);
  });

  it("refuses a day that does not exist", async () => {
    await expect(times(["2024-01-01", "2024-02-30", "2024-03-01"])).rejects.toThrow(
      /line 3.*not a date/,
    );
  });
});
