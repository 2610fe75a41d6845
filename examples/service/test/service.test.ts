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

async function serve() {
  const engine = createEngine({ threads: 1 });
  const server = createService(engine).listen(0, "127.0.0.1");
  onTestFinished(() => Promise.all([server.close().closeAllConnections(), engine.close()]));
  await once(server, "listening");
  return async (method, path, body) => {
    const url = `http://127.0.0.1:${server.address().port}/${path}`;
    const response = await fetch(url, { method, body: JSON.stringify(body) });
    return { status: response.status, ...(await response.json()) };
  };
}

it("keeps its routes, their parameters and the shape of their answers", async () => {
  const call = await serve();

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

it("keeps no model whose first request failed, and keeps one whose later request did", async () => {
  const call = await serve();
  const post = async (points) => (await call("POST", "streams/s", { points })).status;
  expect(await post([["x"]])).toBe(400);
  expect(await call("DELETE", "streams/s")).toMatchObject({ deleted: false });
  expect([await post([[1], [2]]), await post([["x"]])]).toEqual([200, 400]);
  expect(await call("DELETE", "streams/s")).toMatchObject({ deleted: true });
});

/** 100 points in a small disc around each of these places on a line. */
const around = (...places) =>
  places.flatMap((x) =>
    Array.from({ length: 100 }, (_, i) => {
      const [radius, angle] = [Math.sqrt(i / 100), 2.4 * i];
      return [x + radius * Math.cos(angle), radius * Math.sin(angle)];
    }),
  );

it("follows clusters with a tracker, and labels new points", async () => {
  const call = await serve();
  const step = (...places) => call("POST", "trackers/t", { points: around(...places) });
  const predict = () => call("POST", "trackers/t/predict", { points: [[20, 0]] });
  expect((await predict()).status).toBe(404);

  const first = await step(0, 20, 40);
  const cluster = first.labels[100];
  expect(first).toMatchObject({ step: 0, summaries: new Array(3).fill({ size: 100, age: 0 }) });
  expect([first.labels.length, first.strengths.length]).toEqual([300, 300]);
  expect((await step(0, 40)).events).toEqual([{ type: "ended", cluster }]);
  expect(await call("POST", "trackers/t", { points: [[1, "x"]] })).toMatchObject({
    status: 400,
    code: "INVALID_INPUT",
  });
  expect(await step(0, 20, 40)).toMatchObject({ step: 2, events: [{ type: "returned", cluster }] });
  expect((await predict()).labels).toEqual([cluster]);

  const edges = ["ab", "bc", "ca", "de", "ef", "fd"].map((pair) => [...pair]);
  expect(await call("POST", "trackers/g", { edges })).toMatchObject({
    ids: [..."abcdef"],
    summaries: [{ size: 3 }, { size: 3 }],
  });
  expect((await call("GET", "trackers/t")).status).toBe(404);
  expect(await call("DELETE", "trackers/t")).toEqual({ status: 200, deleted: true });
  expect((await predict()).status).toBe(404);
});

it("finds a stream's number of clusters only if asked to", async () => {
  const call = await serve();
  await call("POST", "streams/s", { points: around(0, 20, 40) });
  expect((await call("GET", "streams/s?k=auto")).weights).toEqual([100, 100, 100]);
  expect((await call("GET", "streams/s")).weights).toHaveLength(2);
});
