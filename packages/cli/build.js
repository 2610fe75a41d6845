import { build } from "esbuild";
import { rmSync } from "node:fs";

// The command as a few modules, since Node takes about a millisecond to load each of its sixty.
rmSync("dist/bundle", { recursive: true, force: true });
await build({
  entryPoints: ["dist/index.js"],
  outdir: "dist/bundle",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
});

// The pages' scripts, with the plotting library, for the command to embed.
await build({
  entryPoints: ["web/report.ts", "web/ui.ts", "web/style.css"],
  outdir: "dist/web",
  bundle: true,
  minify: true,
  logLevel: "warning",
});
