import { defineConfig } from "vitest/config";

// `vitest --mode NAME` runs only test/NAME, whose tests need more than Node: data sets, or a browser.
export default defineConfig(({ mode }) => ({
  root: process.cwd(),
  test: {
    include: [mode === "test" ? "test/*.test.ts" : `test/${mode}/*.test.ts`],
    testTimeout: 120_000,
    // A package's test files share a process, so the kernels are compiled and optimised once. In the other
    // modes each file starts a browser or a cluster of its own.
    isolate: mode !== "test",
    // Tests make much short-lived garbage.
    execArgv: ["--min-semi-space-size=32", "--max-semi-space-size=32"],
    // Built packages run in Node itself, as they do for users.
    server: { deps: { external: [/\/dist\//] } },
  },
}));
