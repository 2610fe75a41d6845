import { readFileSync, readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { signatures } from "../src/index.js";

const here = new URL(".", import.meta.url);
const files = readdirSync(here).filter((name) => name.endsWith("-kernels.test.ts"));

it("every exported kernel is called by a direct test", () => {
  const code = files
    .map((name) => readFileSync(new URL(name, here), "utf8"))
    .join("\n")
    .replace(/\/\/.*|\/\*[^]*?\*\//g, "");
  const called = new Set(Array.from(code.matchAll(/\.call\(\s*"(\w+)"/g), ([, name]) => name));
  expect(Object.keys(signatures).filter((name) => !called.has(name))).toEqual([]);
  expect(code).not.toMatch(/\.(skip|todo)\b/);
});

it("every family of kernels has a test file", () => {
  const families = readdirSync(new URL("../assembly", here), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => `${name}-kernels.test.ts`);
  expect(files).toEqual(expect.arrayContaining(families));
});
