// What each release promised still holds. Nothing in released/ is ever edited: see docs/releasing.md.
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { root } from "../../../scripts/setup.js";
import { packageNames } from "../../../scripts/tarballs.js";
import { entryOf, exportsOf, programOf } from "../guard/declarations.js";
import { breaksInFlags, flagsOf } from "../guard/flags.js";
import { checksumOf, openSample, propertiesOf } from "../guard/samples.js";
import { breaksInTypes, missingAtRunTime } from "../guard/types.js";

/** Outputs that may gain values: options that are reported back, error codes and file formats. */
const MAY_GROW = /\.options$|^psovw\(\)\.metric$|^ShoalError(\(\))?\.code$|^FORMATS$/;

const releases = join(root, "tooling/release/released");
const currentFlags = await flagsOf(root);

describe.each(readdirSync(releases))("release %s", (version) => {
  const folder = join(releases, version);
  const read = (path) => readFileSync(join(folder, path), "utf8");
  const linesOf = (path) => read(path).trimEnd().split("\n");
  const libraries = readdirSync(join(folder, "api"))
    .map((file) => file.replace(".txt", ""))
    .filter((name) => name !== "flags");
  const typesOf = (name) => join(folder, "types", `${name}.d.ts`);
  const program = programOf(
    libraries.flatMap((name) => [typesOf(name), entryOf(root, name).types]),
  );

  it("has its record and its saved samples unchanged", () => {
    const lines = linesOf("SHA256SUMS").map((line) => line.split("  "));
    expect(lines.map(([, path]) => [checksumOf(join(root, path)), path])).toEqual(lines);
  });

  it("has frozen declarations that compile", () => {
    const diagnostics = [...libraries, "declarations"].flatMap((name) =>
      program.getSemanticDiagnostics(program.getSourceFile(typesOf(name))),
    );
    expect(diagnostics.map(({ messageText }) => messageText)).toEqual([]);
  });

  it.each(libraries)("keeps the API of %s", async (name) => {
    const recorded = linesOf(`api/${name}.txt`).map(
      (line) => /^(?:new |type )?(\w+)/.exec(line)[1],
    );
    expect([...exportsOf(program, typesOf(name)).keys()]).toEqual(expect.arrayContaining(recorded));

    const { types, code } = entryOf(root, name);
    const module = await import(pathToFileURL(code).href);
    expect([
      ...breaksInTypes(program, typesOf(name), types, MAY_GROW),
      ...missingAtRunTime(program, types, module),
    ]).toEqual([]);
  });

  it("keeps the command's flags and their choices", () => {
    const flags = JSON.parse(read("flags.json"));
    const unrecorded = linesOf("api/flags.txt").filter((line) => {
      const [, command, name] = /^(\S+) .*?(--[\w-]+)/.exec(line);
      return !flags[`shoal ${command}`][name];
    });
    expect(unrecorded).toEqual([]);
    expect(breaksInFlags(flags, currentFlags)).toEqual([]);
  });

  it.each(readdirSync(join(folder, "examples")))("runs the example %s", (file) => {
    const options = { cwd: root, encoding: "utf8" };
    expect(execFileSync(process.execPath, [join(folder, "examples", file)], options)).toMatch(/\S/);
  });

  it.each(Object.entries(JSON.parse(read("samples.json"))))(
    "opens %s with the settings that it was saved with, and saves it again",
    async (path, properties) => {
      const model = await openSample(root, readFileSync(join(root, path)));
      expect(propertiesOf(model)).toMatchObject(properties);
      expect(propertiesOf(await openSample(root, await model.save()))).toMatchObject(properties);
    },
  );
});

it("gives every package the version that `shoal --version` prints", () => {
  const printed = execFileSync(process.execPath, [
    join(root, "packages/cli/bin/shoal.js"),
    "--version",
  ]);
  const versions = [".", ...packageNames.map((name) => `packages/${name}`)].map(
    (path) => JSON.parse(readFileSync(join(root, path, "package.json"), "utf8")).version,
  );
  expect(new Set(versions)).toEqual(new Set([String(printed).trim()]));
});
