import { once } from "node:events";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { serve } from "./serve.js";
import { csv } from "./shell.js";

function post(url, body, headers = {}) {
  return new Promise((resolve, reject) => {
    request(
      `${url}cluster?algorithm=kmeans&k=2`,
      { method: "POST", headers, agent: false },
      (response) => resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end(body);
  });
}

it("answers only its own page, within the upload limit, and stops on Ctrl-C", async () => {
  const { url, child } = await serve();
  const points = "x\n1\n2\n9\n";
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(await post(url, points, { host: "example.test" })).toBe(403);
  expect(await post(url, points, { origin: "http://example.test" })).toBe(403);
  expect(await post(url, "1", { "content-length": 2 ** 24 + 1 })).toBe(413);
  expect(
    await post(url, "1\n".repeat(2 ** 23 + 1), {
      "transfer-encoding": "chunked",
      connection: "keep-alive",
    }),
  ).toBe(413);
  expect(await post(url, gzipSync(points))).toBe(415);
  expect(await post(url, "x\n1\n")).toBe(400);
  expect(await post(url, points, { origin: url.slice(0, -1) })).toBe(200);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
});

it("keeps its routes, their parameters and the shape of their answers", async () => {
  const { url } = await serve();
  const page = await fetch(url);
  expect([page.status, page.headers.get("content-type")]).toEqual([
    200,
    "text/html; charset=utf-8",
  ]);
  expect((await fetch(`${url}cluster`)).status).toBe(404);

  const rows = Array.from({ length: 40 }, (_, i) => [
    (i < 25 ? 0 : 50) + Math.sin(i),
    Math.cos(i),
    i,
  ]);
  const body = csv("x,y,z", [...rows, ",1,1"]);
  const cluster = async (query) => {
    const response = await fetch(`${url}cluster?${query}`, { method: "POST", body });
    return { status: response.status, ...(await response.json()) };
  };
  const query = "k=2&columns=x,y&name=two.csv";
  const report = await cluster(`algorithm=kmeans&${query}&drop`);
  expect(report).toMatchObject({
    status: 200,
    algorithm: "kmeans",
    file: "two.csv",
    axes: ["x", "y"],
    omitted: 0,
    steps: [{ objects: 40, headline: expect.any(String), notes: expect.any(Array), flows: [] }],
  });
  const [{ sizes, dots }] = report.steps;
  expect(sizes.map(({ size }) => size).sort()).toEqual([15, 25]);
  expect(dots.filter(({ x, cluster }) => x < 25 && cluster === dots[0].cluster)).toHaveLength(25);

  expect(await cluster(`algorithm=kmeans&${query}`)).toEqual({
    status: 400,
    error: expect.stringContaining("two.csv"),
  });
  for (const algorithm of ["bisecting-kmeans", "spectral", "stsc", "dep", "kmpso", "psovw"])
    expect(await cluster(`algorithm=${algorithm}&${query}&drop&scale`)).toMatchObject({
      status: 200,
      algorithm,
    });
});
