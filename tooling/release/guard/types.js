// Finds the changes between two versions of a module that would break a program written for the first.
//
// Assignability alone is not enough: it accepts the loss of an optional member, compares the parameters
// of methods in both directions, and tells apart two copies of a class with private members. So the
// two types are walked side by side, and the checker judges primitives and built-in types.
import ts from "typescript";
import { exportsOf } from "./declarations.js";

/** Which way a value goes. An input's type may widen, and an output's type may narrow. */
const [INPUT, OUTPUT] = ["input", "output"];
const opposite = (direction) => (direction === INPUT ? OUTPUT : INPUT);

const isOptional = (member) => Boolean(member.flags & ts.SymbolFlags.Optional);
const isHidden = (node) =>
  Boolean(
    node && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier,
  );
const isInternal = ({ name, declarations = [] }) =>
  /^(#|__@(?!iterator@|asyncIterator@))/.test(name) || declarations.some(isHidden);
const isOpaque = (type) => type.getProperties().some(isInternal);
const nameOf = (type) => type.symbol?.name.replace(/\$\d+$/, "");
const alternativesOf = (type) => (type.isUnion() ? type.types : [type]);
const shortest = (lists) => lists.reduce((best, list) => (list.length < best.length ? list : best));

/**
 * One line for each break between two declaration files of `program`. An output whose path matches
 * `mayGrow` lists what the library accepts or reports, so it may gain values but not lose any.
 */
export function breaksInTypes(program, releasedFile, currentFile, mayGrow) {
  const checker = program.getTypeChecker();
  const show = (type) => checker.typeToString(type);
  const isFromLibrary = (node) => program.isSourceFileDefaultLibrary(node.getSourceFile());
  const isBuiltIn = (type) =>
    checker.isTupleType(type) ||
    (type.symbol?.flags & ts.SymbolFlags.Interface && type.symbol.declarations.some(isFromLibrary));
  const hasMembers = (type) =>
    type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) && !isBuiltIn(type);
  const inProgress = [];

  function compare(released, current, direction, path) {
    if (released === current) return [];
    if (direction === OUTPUT && mayGrow?.test(path)) {
      const valuesOf = (type) => (checker.isTupleType(type) ? type.getNumberIndexType() : type);
      return compare(valuesOf(released), valuesOf(current), INPUT, path);
    }
    // A recursive type is compatible if all its other parts are.
    const pair = [released, current, direction];
    if (inProgress.some((other) => other.every((part, i) => part === pair[i]))) return [];
    inProgress.push(pair);
    const breaks = compareByKind(released, current, direction, path);
    inProgress.pop();
    return breaks;
  }

  function compareByKind(released, current, direction, path) {
    if (released.isUnion() || current.isUnion())
      return compareUnions(released, current, direction, path);
    if (released.isTypeParameter() && current.isTypeParameter()) {
      const [before, after] = [released, current].map(
        (type) => type.getConstraint() ?? checker.getUnknownType(),
      );
      return compare(before, after, INPUT, path);
    }
    // Only the library can make a value with internal members, such as an engine. So even where one is
    // passed back in, it is an output.
    if (
      direction === INPUT &&
      hasMembers(released) &&
      isOpaque(released) &&
      nameOf(released) === nameOf(current)
    )
      return compare(released, current, OUTPUT, path);
    if (hasMembers(released) && hasMembers(current))
      return [
        ...compareMembers(released, current, direction, path),
        ...compareIndexes(released, current, direction, path),
        ...compareSignatures(released, current, direction, path),
      ];
    if (isBuiltIn(released) && released.target && released.target === current.target) {
      const parameters = checker.getTypeArguments(current);
      return checker
        .getTypeArguments(released)
        .slice(0, released.target.typeParameters?.length ?? 0)
        .flatMap((type, i) => compare(type, parameters[i], direction, path));
    }
    const [source, target] = direction === INPUT ? [released, current] : [current, released];
    // A type that cannot be resolved becomes `any`, which is assignable to everything.
    if (checker.isTypeAssignableTo(source, target) && !(current.flags & ts.TypeFlags.Any))
      return [];
    return [`${path}: ${direction === INPUT ? "does not accept" : "may be"} ${show(source)}`];
  }

  /** Each alternative that can be given must match one that can be received. */
  function compareUnions(released, current, direction, path) {
    const [before, after] = [released, current].map(alternativesOf);
    // Without a match, report the alternative of the same kind, whose breaks lie deeper than `path`.
    const closest = (lists) => {
      const alike = lists.filter((list) => !list[0]?.startsWith(`${path}: `));
      return shortest(alike.length > 0 ? alike : lists);
    };
    return direction === INPUT
      ? before.flatMap((given) =>
          closest(after.map((taken) => compare(given, taken, direction, path))),
        )
      : after.flatMap((given) =>
          closest(before.map((taken) => compare(taken, given, direction, path))),
        );
  }

  function membersOf(type) {
    const isOwn = (member) =>
      !isInternal(member) &&
      member.name !== "prototype" &&
      !member.declarations?.some(isFromLibrary);
    const members = type.getProperties().filter(isOwn);
    return new Map(members.map((member) => [member.name.replace(/@\d+$/, ""), member]));
  }

  function compareMembers(released, current, direction, path) {
    const [before, after] = [released, current].map(membersOf);
    const breaks = [...before].flatMap(([name, member]) => {
      if (!after.has(name)) return [`${path}.${name}: is missing`];
      const types = [member, after.get(name)].map((own) => checker.getTypeOfSymbol(own));
      return compare(...types, direction, `${path}.${name}`);
    });
    if (direction === OUTPUT) return breaks;

    if (isOpaque(current) && !isOpaque(released))
      breaks.push(`${path}: does not accept a plain object`);
    for (const [name, member] of after)
      if (!isOptional(member) && (!before.has(name) || isOptional(before.get(name))))
        breaks.push(`${path}.${name}: is required`);
    return breaks;
  }

  function compareIndexes(released, current, direction, path) {
    return checker.getIndexInfosOfType(released).flatMap(({ keyType, type }) => {
      const index = checker.getIndexInfosOfType(current).find((info) => info.keyType === keyType);
      const place = `${path}[${show(keyType)}]`;
      return index ? compare(type, index.type, direction, place) : [`${place}: is missing`];
    });
  }

  function compareSignatures(released, current, direction, path) {
    return [ts.SignatureKind.Call, ts.SignatureKind.Construct].flatMap((kind) => {
      const [before, after] = [released, current].map((type) =>
        checker.getSignaturesOfType(type, kind).filter(({ declaration }) => !isHidden(declaration)),
      );
      return before.flatMap((signature) =>
        after.length === 0
          ? [`${path}: cannot be called`]
          : shortest(after.map((overload) => compareCalls(signature, overload, direction, path))),
      );
    });
  }

  /** The program calls a function that is an output. The library calls one that is an input. */
  function compareCalls(released, current, direction, path) {
    const breaks = released.parameters.flatMap((parameter, i) => {
      const place = `${path}(${i + 1})`;
      if (i >= current.parameters.length) return [`${place}: is missing`];
      const types = [parameter, current.parameters[i]].map((own) => checker.getTypeOfSymbol(own));
      return compare(...types, opposite(direction), place);
    });
    if (direction === OUTPUT && current.minArgumentCount > released.minArgumentCount)
      breaks.push(`${path}(${current.minArgumentCount}): is required`);
    const results = [released, current].map((signature) => signature.getReturnType());
    const isIgnored = results[direction === OUTPUT ? 0 : 1].flags & ts.TypeFlags.Void;
    return isIgnored ? breaks : [...breaks, ...compare(...results, direction, `${path}()`)];
  }

  function compareExports(name, released, current) {
    const meanings = [ts.SymbolFlags.Value, ts.SymbolFlags.Type].filter(
      (meaning) => released.flags & meaning,
    );
    if (!meanings.every((meaning) => current?.flags & meaning)) return [`${name}: is missing`];
    return meanings.flatMap((meaning) => {
      if (meaning === ts.SymbolFlags.Value)
        return compare(
          checker.getTypeOfSymbol(released),
          checker.getTypeOfSymbol(current),
          OUTPUT,
          name,
        );
      // A type's name does not say which way its values go. The functions that use it settle that.
      const types = [released, current].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol));
      const directions = released.flags & ts.SymbolFlags.Class ? [OUTPUT] : [INPUT, OUTPUT];
      return shortest(directions.map((direction) => compare(...types, direction, name)));
    });
  }

  const current = exportsOf(program, currentFile);
  const breaks = [...exportsOf(program, releasedFile)].flatMap(([name, symbol]) =>
    compareExports(name, symbol, current.get(name)),
  );
  return [...new Set(breaks)];
}

/** One line for each value or method that a declaration file exports and the loaded module lacks. */
export function missingAtRunTime(program, file, module) {
  const checker = program.getTypeChecker();
  const missingMethods = (type, owner, name) =>
    type
      .getProperties()
      .filter((member) => member.flags & ts.SymbolFlags.Method && !isInternal(member))
      .filter(
        (member) => !member.name.startsWith("__@") && typeof owner?.[member.name] !== "function",
      )
      .map((member) => `${name}.${member.name}`);
  return [...exportsOf(program, file)]
    .filter(([, symbol]) => symbol.flags & ts.SymbolFlags.Value)
    .flatMap(([name, symbol]) => {
      if (module[name] === undefined) return [name];
      if (!(symbol.flags & ts.SymbolFlags.Class)) return [];
      return [
        ...missingMethods(checker.getTypeOfSymbol(symbol), module[name], name),
        ...missingMethods(checker.getDeclaredTypeOfSymbol(symbol), module[name].prototype, name),
      ];
    })
    .map((path) => `${path}: is missing at run time`);
}
