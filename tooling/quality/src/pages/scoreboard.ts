// The tables and the picture of docs/quality.md, from the scoreboard's record.
import { COLLECTIONS } from "../cases.js";
import { METHODS } from "../methods.js";
import { openPeers } from "../peers.js";
import { readRecord } from "../record.js";
import { meanOf } from "../scoreboard.js";
import { table } from "./markdown.js";

interface Row {
  readonly name: string;
  readonly toldK: boolean;
  readonly isPeer: boolean;
  readonly means: Map<string, number>;
}

function readRows(): Row[] {
  return [...METHODS, ...openPeers().methods].map(({ name, toldK, isPeer = false }) => {
    const record = readRecord(name);
    const means = COLLECTIONS.flatMap(({ name }) => {
      const scores = record[name];
      return scores ? [[name, meanOf(scores)] as const] : [];
    });
    return { name: name.replace(/ with k$/, ""), toldK, isPeer, means: new Map(means) };
  });
}

/** The methods that have a score in the first collection, with those that find k first and the best of each first. */
function ranked(rows: Row[], collection: string): Row[] {
  const scoreOf = ({ means }: Row): number => means.get(collection) ?? 0;
  return rows
    .filter(({ means }) => means.has(collection))
    .sort((a, b) => Number(a.toldK) - Number(b.toldK) || scoreOf(b) - scoreOf(a));
}

const TABLES = {
  points: ["suite", "points", "shapes", "documents"],
  graphs: ["graphs", "communities"],
  "graphs over time": ["contacts", "changing communities"],
  "points over time": ["drifting points", "switching points", "streams"],
};

export function scoreboardParts(): Record<string, string> {
  const rows = readRows();
  const tableOf = (collections: string[]): string =>
    table(
      ["Method", "Told k", ...collections.map((name) => `\`${name}\``)],
      ranked(rows, collections[0]).map(({ name, toldK, isPeer, means }) => [
        isPeer ? name : name.replace(/^\w+/, "`$&`"),
        toldK ? "yes" : "no",
        ...collections.map((collection) => means.get(collection)?.toFixed(3) ?? ""),
      ]),
    );
  return Object.fromEntries(Object.entries(TABLES).map(([name, list]) => [name, tableOf(list)]));
}

const PANELS = {
  suite: "Points: adjusted Rand",
  graphs: "Networks: adjusted mutual information",
  contacts: "Contact networks over time: adjusted Rand",
};

/** Bars for the methods that are not told k, on the public data. */
export function scoreboardPicture(): string {
  const [left, width, pitch] = [190, 380, 20];
  const rows = readRows().filter(({ toldK }) => !toldK);
  const marks: string[] = [];
  let y = 0;
  for (const [collection, title] of Object.entries(PANELS)) {
    marks.push(`<text x="${left}" y="${(y += 1.6 * pitch)}" font-weight="bold">${title}</text>`);
    for (const { name, isPeer, means } of ranked(rows, collection)) {
      const score = means.get(collection) ?? 0;
      const length = Math.round(width * score);
      y += pitch;
      marks.push(
        `<text x="${left - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${left}" y="${y - 12}" width="${length}" height="15" fill="${isPeer ? "#a8adb5" : "#1f6fb2"}"/>`,
        `<text x="${left + length + 6}" y="${y}">${score.toFixed(2)}</text>`,
      );
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${left + width + 30}" height="${y + pitch}" font-family="sans-serif" font-size="13">`,
    `<rect width="100%" height="100%" fill="white"/>`,
    ...marks,
    "</svg>\n",
  ].join("\n");
}
