// Bundles the pages' scripts, with the plotting library, for the command to embed.
import { build } from "esbuild";

await build({
  entryPoints: ["web/report.ts", "web/ui.ts", "web/style.css"],
  outdir: "dist/web",
  bundle: true,
  minify: true,
  logLevel: "warning",
});
