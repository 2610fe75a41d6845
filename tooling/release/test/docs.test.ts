import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../../../scripts/setup.js";
import { packageNames } from "../../../scripts/tarballs.js";
import { examplesIn } from "../guard/examples.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
  ...packageNames.map((name) => `packages/${name}/README.md`),
];

it.each(pages.flatMap((page) => examplesIn(join(root, page)).map((code) => [page, code])))(
  "runs an example of %s",
  (_, input) => {
    expect(
      execFileSync(process.execPath, ["--input-type=module"], {
        input,
        cwd: root,
        encoding: "utf8",
      }),
    ).toMatch(/\S/);
  },
);

it.each(pages)("has no dead link in %s", (page) => {
  const leadsSomewhere = ([, file, anchor]) => {
    const target = join(root, file ? dirname(page) : "", file || page);
    const headings = () =>
      [...readFileSync(target, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    return existsSync(target) && (!anchor || headings().includes(anchor));
  };
  const links = [
    ...readFileSync(join(root, page), "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
  ];
  expect(links.filter((link) => !leadsSomewhere(link)).map(([text]) => text)).toEqual([]);
});
