// npm runs this when the repository is installed from a git URL. Workspaces do not travel that way, so
// the command is bundled, beside the files that its parts look for.
import { build } from "esbuild";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, turbo } from "./setup.js";

turbo(["build", "--filter=@shoal/cli"], { quiet: true, installed: true });
const bundle = join(root, "bundle");
rmSync(bundle, { recursive: true, force: true });
await build({
  entryPoints: [join(root, "packages/cli/bin/shoal.js")],
  outdir: join(bundle, "bin"),
  bundle: true,
  splitting: true,
  platform: "node",
  format: "esm",
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
});
for (const [from, to] of [
  ["cli/dist/web", "web"],
  ["spark/python", "python"],
]) {
  cpSync(join(root, "packages", from), join(bundle, to), { recursive: true });
}
