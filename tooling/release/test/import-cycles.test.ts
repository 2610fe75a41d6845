import { ESLint, Linter } from "eslint";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import typescript from "typescript-eslint";
import { expect, it, onTestFinished } from "vitest";
import { noImportCycle } from "../../../scripts/import-cycles.js";
import { root } from "../../../scripts/setup.js";

/** Lints a.ts, which imports b.ts and c.ts. b.ts imports c.ts, which has this text. */
function messagesWith(text) {
  const folder = mkdtempSync(join(tmpdir(), "shoal-cycles-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "b.ts"), 'import { c } from "./c.js";');
  writeFileSync(join(folder, "c.ts"), text);
  const config = {
    files: ["*.ts"],
    languageOptions: { parser: typescript.parser },
    plugins: { shoal: { rules: { cycle: noImportCycle } } },
    rules: { "shoal/cycle": "error" },
  };
  return new Linter({ cwd: folder })
    .verify('import "./b.js";\nimport "./c.js";', config, join(folder, "a.ts"))
    .map(({ line, message }) => `${line}: ${message}`);
}

it.each([
  'import { a } from "./a.js";',
  'import type { A } from "./a.js";',
  'export * from "./a.js";',
  'export type { A } from "./a.js";',
  'await import("./a.js");',
  'type A = import("./a.js").A;',
])("finds the cycles closed by %s", (text) => {
  expect(messagesWith(text)).toEqual([
    "1: Import cycle: a.ts → b.ts → c.ts → a.ts.",
    "2: Import cycle: a.ts → c.ts → a.ts.",
  ]);
});

it.each(['// import "./a.js";', 'import "./b.js";', 'import "./generated/absent.js";'])(
  "finds no cycle through the file itself with %s",
  (text) => expect(messagesWith(text)).toEqual([]),
);

it("applies to the packages' source", async () => {
  const { rules } = await new ESLint({ cwd: root }).calculateConfigForFile(
    "packages/cli/src/output/csv.ts",
  );
  expect(rules["shoal/no-import-cycle"]).toEqual([2]);
});
