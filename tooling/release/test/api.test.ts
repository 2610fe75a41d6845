// api/ records the current API, so that every change to it shows in review. After an intended change,
// run these tests with --update. released.test.ts judges whether the change is compatible.
import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { commands } from "../../../packages/cli/dist/commands/index.js";
import { root } from "../../../scripts/setup.js";
import { packageNames } from "../../../scripts/tarballs.js";
import { execFileSync } from "node:child_process";

const entryOf = (name) => join(root, "packages", name, "dist/index.d.ts");
const libraries = packageNames.filter((name) => name !== "core-wasm");
const program = ts.createProgram(libraries.map(entryOf), {
  module: ts.ModuleKind.NodeNext,
  strict: true,
  types: [],
});
const checker = program.getTypeChecker();
const FLAGS =
  ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
const show = (type, flags = 0) =>
  checker.typeToString(type, undefined, FLAGS | flags).replace(/import\(.*?\)\./g, "");

const isPublic = (node) =>
  !node || !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);

function membersOf(type, prefix) {
  const isOwn = ({ name, declarations = [] }) =>
    !/^(#|__@|prototype$)/.test(name) &&
    declarations.every(
      (node) => isPublic(node) && !program.isSourceFileDefaultLibrary(node.getSourceFile()),
    );
  return checker
    .getPropertiesOfType(type)
    .filter(isOwn)
    .map(
      (member) =>
        `${prefix}${member.name}${member.flags & ts.SymbolFlags.Optional ? "?" : ""}: ${show(checker.getTypeOfSymbol(member))}`,
    );
}

function linesOf(exported) {
  const { name } = exported;
  const symbol =
    exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const [declared, value] = [
    checker.getDeclaredTypeOfSymbol(symbol),
    checker.getTypeOfSymbol(symbol),
  ];
  if (symbol.flags & ts.SymbolFlags.Class) {
    return [
      ...value
        .getConstructSignatures()
        .filter(({ declaration }) => isPublic(declaration))
        .map((own) => `new ${name}${checker.signatureToString(own, undefined, FLAGS)}`),
      ...membersOf(value, `${name}.`),
      ...membersOf(declared, `${name}#`),
    ];
  }
  if (symbol.flags & ts.SymbolFlags.Interface) return membersOf(declared, `${name}#`);
  return [
    symbol.flags & ts.SymbolFlags.TypeAlias
      ? `type ${name} = ${show(declared, ts.TypeFormatFlags.InTypeAlias)}`
      : `${name}: ${show(value)}`,
  ];
}

it.each(libraries)("keeps the API of %s", async (name) => {
  const exports = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(entryOf(name))),
  );
  await expect(`${exports.flatMap(linesOf).sort().join("\n")}\n`).toMatchFileSnapshot(
    `../api/${name}.txt`,
  );
});

it("keeps the command's flags", async () => {
  const lines = [...commands.map(({ name }) => name), "ui"].flatMap((name) => {
    const help = execFileSync(
      process.execPath,
      [join(root, "packages/cli/bin/shoal.js"), name, "--help"],
      { encoding: "utf8" },
    );
    return [...help.matchAll(/^ {2}(-.*?)(?: {2}|$)/gm)].map(([, flag]) => `${name} ${flag}`);
  });
  await expect(`${lines.sort().join("\n")}\n`).toMatchFileSnapshot("../api/flags.txt");
});
