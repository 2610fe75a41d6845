import { afterEach, expect, it, vi } from "vitest";
import { clearProgress, progressBar } from "../src/output/progress.js";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

function screen(isTTY) {
  const written = [];
  vi.useFakeTimers({ toFake: ["performance"] });
  vi.stubGlobal("process", {
    ...process,
    env: {},
    stderr: { isTTY, columns: 80, write: (text) => written.push(text) },
  });
  return written;
}

it("draws a bar on a terminal once a run has lasted a while, and erases it", () => {
  const written = screen(true);
  const { onProgress } = progressBar([]);
  onProgress({ phase: "seeding", completed: 1, total: 4 });
  vi.advanceTimersByTime(500);
  for (const completed of [2, 3]) onProgress({ phase: "seeding", completed, total: 4 });
  clearProgress();
  expect(written).toEqual([`\r${"█".repeat(12)}${"░".repeat(12)} 50% seeding\x1b[K`, "\r\x1b[K"]);
});

it("draws none in a pipe", () => {
  screen(false);
  expect(progressBar([])).toEqual({});
});
