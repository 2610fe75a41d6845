import { defineConfig } from "vitest/config";

// `vitest --mode data` runs the tests that need the public data sets, and only those.
export default defineConfig(({ mode }) => ({
  root: process.cwd(),
  test: {
    include: [mode === "data" ? "test/data/*.test.ts" : "test/*.test.ts"],
    testTimeout: 120_000,
    // Built packages run in Node itself, as they do for users.
    server: { deps: { external: [/\/dist\//] } },
  },
}));
