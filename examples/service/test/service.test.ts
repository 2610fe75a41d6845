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
