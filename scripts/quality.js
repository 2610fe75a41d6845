// Builds the packages and runs the scoreboard, whose flags are in docs/quality.md.
import { locateData, turbo } from "./setup.js";

locateData();
turbo(["build"], { quiet: true });
await import(new URL("../tooling/quality/dist/main.js", import.meta.url).href);
