// The committed scores: a file for each method, by collection and case.
import { existsSync, readFileSync, writeFileSync } from "node:fs";

export type Scores = Record<string, number>;

const fileOf = (method: string): URL =>
  new URL(`../record/${method.replaceAll(" ", "-")}.json`, import.meta.url);

export function readRecord(method: string): Record<string, Scores | undefined> {
  const file = fileOf(method);
  return existsSync(file) ? (JSON.parse(readFileSync(file, "utf8")) as Record<string, Scores>) : {};
}

/** Replaces the scores of the cases that were run, and keeps the others. */
export function writeRecord(method: string, collection: string, scores: Scores): void {
  const record = readRecord(method);
  record[collection] = { ...record[collection], ...scores };
  writeFileSync(fileOf(method), `${JSON.stringify(record, null, 2)}\n`);
}
