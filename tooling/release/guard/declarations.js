// Reads the packages' public declarations, and copies them into a record that stands alone.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

export const programOf = (files) =>
  ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    strict: true,
    types: [],
  });

/** The files that `import "@shoal/NAME"` leads to in the repository at `root`. */
export function entryOf(root, name) {
  const folder = join(root, "packages", name);
  const entry = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).exports["."];
  return { types: join(folder, entry.types), code: join(folder, entry.default) };
}

const resolved = (checker, symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** A file's exports by name, with re-exports followed to their declarations. */
export function exportsOf(program, file) {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  return new Map(
    checker.getExportsOfModule(module).map((symbol) => [symbol.name, resolved(checker, symbol)]),
  );
}

const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

/**
 * The text of one file with every declaration that the entries' exports refer to, and for each entry
 * the text of a file that exports from it. `entries` maps a package's name to its declaration file.
 */
export function recordOf(entries) {
  const program = programOf([...entries.values()]);
  const checker = program.getTypeChecker();
  const names = new Map();
  const texts = [];

  const isTopLevel = (symbol) =>
    symbol?.declarations?.every((node) => {
      const { parent } = statementOf(node);
      return parent && ts.isSourceFile(parent) && !program.isSourceFileDefaultLibrary(parent);
    });

  function nameOf(symbol) {
    if (names.has(symbol)) return names.get(symbol);
    const namesakes = [...names.keys()].filter(({ name }) => name === symbol.name).length;
    names.set(symbol, namesakes ? `${symbol.name}$${namesakes}` : symbol.name);
    for (const node of symbol.declarations)
      texts.push(textOf(statementOf(node)).replace(/^(export )?/, "export "));
    return names.get(symbol);
  }

  function textOf(node) {
    if (ts.isIdentifier(node)) {
      const found = checker.getSymbolAtLocation(node);
      const symbol = found && resolved(checker, found);
      return isTopLevel(symbol) ? nameOf(symbol) : node.text;
    }
    if (ts.isImportTypeNode(node)) {
      const parameters = node.typeArguments?.map(textOf).join(", ");
      return textOf(node.qualifier) + (parameters ? `<${parameters}>` : "");
    }
    // A member under a private symbol is internal. Only its presence is recorded.
    if (ts.isTypeElement(node) && node.name && ts.isComputedPropertyName(node.name))
      return `${textOf(node.name)}: unknown;`;
    const source = node.getSourceFile().text;
    let [text, position] = ["", node.getStart()];
    ts.forEachChild(node, (child) => {
      text += source.slice(position, child.getStart()) + textOf(child);
      position = child.end;
    });
    return (text + source.slice(position, node.end)).replace(/\s*\/\*\*.*?\*\//gs, "");
  }

  const files = [...entries].map(([name, file]) => {
    const specifiers = [...exportsOf(program, file)].map(([exported, symbol]) =>
      nameOf(symbol) === exported ? exported : `${nameOf(symbol)} as ${exported}`,
    );
    return [name, `export { ${specifiers.join(", ")} } from "./declarations.js";\n`];
  });
  return new Map([...files, ["declarations", `${texts.join("\n")}\n`]]);
}
