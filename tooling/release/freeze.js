// `node tooling/release/freeze.js [ROOT]` records what a release promises, in released/VERSION.
// ROOT is a built checkout of the release, and this repository by default.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { root as repository } from "../../scripts/setup.js";
import { entryOf, recordOf } from "./guard/declarations.js";
import { examplesIn } from "./guard/examples.js";
import { flagsOf } from "./guard/flags.js";
import { checksumOf, openSample, propertiesOf } from "./guard/samples.js";

const root = resolve(process.argv[2] ?? repository);
const { version } = JSON.parse(readFileSync(join(repository, "packages/cli/package.json"), "utf8"));
const folder = join(repository, "tooling/release/released", version);
if (existsSync(join(folder, "SHA256SUMS"))) {
  console.error(
    `${version} is frozen already. Raise the version with \`npx changeset version\` first.`,
  );
  process.exit(1);
}

function write(path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}
/** JSON with one line for each member of the second level. */
function writeTable(path, table) {
  const block = (object, indent, show) =>
    `{\n${Object.entries(object)
      .map(([key, value]) => `${indent}  ${JSON.stringify(key)}: ${show(value)}`)
      .join(",\n")}\n${indent}}`;
  write(path, `${block(table, "", (row) => block(row, "  ", JSON.stringify))}\n`);
}
const tracked = (...patterns) =>
  execFileSync("git", ["ls-files", "-z", ...patterns], { cwd: root, encoding: "utf8" })
    .split("\0")
    .filter(Boolean);

cpSync(join(root, "tooling/release/api"), join(folder, "api"), { recursive: true });
const libraries = readdirSync(join(folder, "api"))
  .map((file) => file.replace(".txt", ""))
  .filter((name) => name !== "flags");
for (const [name, text] of recordOf(
  new Map(libraries.map((name) => [name, entryOf(root, name).types])),
))
  write(`types/${name}.d.ts`, text);

writeTable("flags.json", await flagsOf(root));

for (const page of tracked("README.md", "docs/*.md", "packages/*/README.md")) {
  const name = page
    .replace(/^packages\/|\/README\.md$|\.md$/g, "")
    .replace("/", "-")
    .toLowerCase();
  examplesIn(join(root, page)).forEach((code, i) => write(`examples/${name}-${i + 1}.js`, code));
}

const samples = {};
for (const path of tracked("packages/*.shoal"))
  samples[path] = propertiesOf(await openSample(root, readFileSync(join(root, path))));
writeTable("samples.json", samples);

const frozen = readdirSync(folder, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map((entry) => relative(repository, join(entry.parentPath, entry.name)).replaceAll("\\", "/"));
const lines = [
  ...frozen.sort().map((path) => `${checksumOf(join(repository, path))}  ${path}\n`),
  ...Object.keys(samples).map((path) => `${checksumOf(join(root, path))}  ${path}\n`),
];
write("SHA256SUMS", lines.join(""));
console.log(`Froze ${version} in ${relative(repository, folder)}`);
