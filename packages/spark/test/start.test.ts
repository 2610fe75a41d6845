import { once } from "node:events";
import { createServer } from "node:net";
import { expect, it } from "vitest";
import { createSparkEngine } from "../src/index.js";

it("says that Spark is missing", async () => {
  await expect(
    createSparkEngine({ master: "local", sparkSubmit: "no-such-program" }),
  ).rejects.toMatchObject({
    code: "SPARK_FAILED",
    message: expect.stringMatching(/install Spark/),
  });
});

it("says that the master cannot be reached", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const master = `spark://127.0.0.1:${server.address().port}`;
  await once(server.close(), "close");
  await expect(createSparkEngine({ master })).rejects.toThrow(/cannot be reached/);
});
