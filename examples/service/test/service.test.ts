import { createEngine } from "@shoal/engine";
import { once } from "node:events";
import { expect, it, onTestFinished } from "vitest";
import { createService } from "../src/service.js";
import { killWorkerLater, load } from "./load.js";

it("answers rightly under bad input, aborts and a killed worker, and frees its memory", async () => {
  const engine = createEngine({ threads: 2 });
  const server = createService(engine).listen(0, "127.0.0.1");
  onTestFinished(() => Promise.all([server.close().closeAllConnections(), engine.close()]));
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const { dead } = await killWorkerLater(server, engine);

  await load(url, 45);
  await dead;
  expect(
    (await fetch(`${url}/streams/big`, { method: "POST", body: " ".repeat(2 ** 20 + 1) })).status,
  ).toBe(413);
  await expect.poll(() => engine.usage().usedBytes).toBe(0);
});

it("keeps its routes, their parameters and the shape of their answers", async () => {
  const engine = createEngine({ threads: 1 });
  const server = createService(engine).listen(0, "127.0.0.1");
  onTestFinished(() => Promise.all([server.close().closeAllConnections(), engine.close()]));
  await once(server, "listening");
  const call = async (method, path, body) => {
    const url = `http://127.0.0.1:${server.address().port}/${path}`;
    const response = await fetch(url, { method, body: JSON.stringify(body) });
    return { status: response.status, ...(await response.json()) };
  };

  for (const [i, x] of [0, 10, 20].entries())
    expect(await call("POST", "streams/s", { points: [[x], [x + 2]] })).toMatchObject({
      status: 200,
      points: 2,
      time: i + 1,
      late: false,
      outliers: expect.any(Number),
    });
  expect(await call("GET", "streams/s?k=1&horizon=1")).toMatchObject({
    centroids: [[21]],
    weights: [2],
    window: { start: 2, end: 3, horizon: 1 },
  });

  const edges = ["ab", "bc", "ca", "de", "ef", "fd"].map((pair) => [...pair]);
  const { labels, ...step } = await call("POST", "series/g?k=2", { edges });
  expect(labels.map((label) => label === labels[0])).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  expect(step).toMatchObject({ events: [{ type: "born" }, { type: "born" }], forgettingFactor: 0 });

  for (const path of ["streams/s", "series/g"])
    for (const deleted of [true, false])
      expect(await call("DELETE", path)).toEqual({ status: 200, deleted });
  for (const path of ["streams/s", "other"])
    expect(await call("GET", path)).toEqual({ status: 404, error: expect.any(String) });
});
