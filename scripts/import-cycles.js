// An ESLint rule against import cycles among a package's files. Type-only imports count too, since they
// tie files together for a reader just as much. eslint-plugin-import's no-cycle skips those.
import { readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/**
 * The relative imports and re-exports in a file's text, with the source file that each names.
 * @param {string} file
 * @param {string} text
 */
const importsIn = (file, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({
      target: resolve(dirname(file), fileName.replace(/\.js$/, ".ts")),
      position: pos,
    }));

/** @type {Map<string, { modified: number, targets: string[] }>} */
const cache = new Map();

/** @param {string} file */
function targetsOf(file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return [];
  const known = cache.get(file);
  if (known?.modified === stats.mtimeMs) return known.targets;
  const targets = importsIn(file, readFileSync(file, "utf8")).map(({ target }) => target);
  cache.set(file, { modified: stats.mtimeMs, targets });
  return targets;
}

/**
 * The shortest chain of imports from one file to another, by breadth-first search.
 * @param {string} start
 * @param {string} end
 */
function chainBetween(start, end) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === end) return chain;
    for (const target of targetsOf(file))
      if (!chains.has(target)) chains.set(target, [...chain, target]);
  }
  return undefined;
}

/** @type {import("eslint").Rule.RuleModule} */
export const noImportCycle = {
  meta: { type: "problem", schema: [], messages: { cycle: "Import cycle: {{chain}}." } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      for (const { target, position } of importsIn(filename, sourceCode.text)) {
        const chain = chainBetween(target, filename);
        if (!chain) continue;
        const names = [filename, ...chain].map((file) => relative(dirname(filename), file));
        context.report({
          loc: sourceCode.getLocFromIndex(position),
          messageId: "cycle",
          data: { chain: names.join(" → ") },
        });
      }
    },
  }),
};
