// A bounded, mixed load on a service on loopback. Each answer is checked against the planted clusters.
import assert from "node:assert/strict";
import { once } from "node:events";

const bodies = new Map(
  [30, 300, 3000, 30_000].map((rows) => {
    const points = Array.from({ length: rows }, (_, i) =>
      [0, 1].map((j) => 20 * Number(i % 3 === j) + Math.round(100 * Math.sin(i * i + j)) / 100),
    );
    return [rows, JSON.stringify({ points })];
  }),
);

/** Makes 10 calls for each round, on four connections. */
export async function load(url, rounds) {
  const call = async (method, path, body, signal) => {
    const response = await fetch(`${url}/${path}`, { method, body, signal });
    return { status: response.status, ...(await response.json()) };
  };

  async function round(number, name) {
    const rows = number % 40 === 0 ? 30_000 : number % 8 === 0 ? 3000 : number % 2 ? 300 : 30;
    const body = bodies.get(rows);
    assert.equal((await call("POST", `streams/${name}`, body)).points, rows);
    assert.equal(
      (await call("POST", `streams/${name}`, '{"points":[[1,"x"]]}')).code,
      "INVALID_INPUT",
    );
    assert.deepEqual((await call("GET", `streams/${name}?k=3`)).weights, [
      rows / 3,
      rows / 3,
      rows / 3,
    ]);
    for (const step of [0, 1]) {
      const { labels, events } = await call("POST", `series/${name}?k=3`, body);
      assert.equal(events.length, step === 0 ? 3 : 0);
      assert.ok(labels.length === rows && labels.every((label, i) => label === labels[i % 3]));
    }
    assert.equal((await call("POST", `series/${name}?k=3`, "{")).status, 400);
    await call("POST", "series/abandoned?k=3", body, AbortSignal.timeout(number % 5)).catch(
      () => {},
    );
    for (const path of [`streams/${name}`, `series/${name}`, "series/abandoned"])
      assert.equal((await call("DELETE", path)).status, 200);
  }

  let next = 0;
  await Promise.all(
    [..."abcd"].map(async (name) => {
      while (next < rounds) await round(next++, name);
    }),
  );
}

/** Starts the engine's workers, and kills one during the first large request. `dead` resolves then. */
export async function killWorkerLater(server, engine) {
  const started = once(process, "worker");
  (await engine.dataset({ data: new Float64Array(2 ** 21), rows: 2 ** 21, columns: 1 })).release();
  const [worker] = await started;
  server.on("request", ({ headers }) => {
    if (headers["content-length"] > 1e5) setTimeout(() => worker.terminate(), 30);
  });
  return { dead: once(worker, "exit") };
}
