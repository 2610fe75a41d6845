import { readFileSync } from "node:fs";

/** The page's JavaScript examples, but for those that need Spark. */
export function examplesIn(path) {
  return [...readFileSync(path, "utf8").matchAll(/^```js\n(.*?)^```/gms)]
    .map(([, code]) => code)
    .filter((code) => !code.includes("createSparkEngine"));
}
