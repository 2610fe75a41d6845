import { once } from "node:events";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { serve } from "./serve.js";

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
