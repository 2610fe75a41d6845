import { readFileSync } from "node:fs";

/** The bundles of the command lie two folders below their package's manifest, as this module does. */
export function version(): string {
  const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}
