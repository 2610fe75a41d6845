// 10,000 calls from a process of their own, after 2,000 to warm up, while the service watches itself.
import { target } from "@shoal/bench";
import { createEngine } from "@shoal/engine";
import { fork } from "node:child_process";
import { once } from "node:events";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { createService } from "../dist/service.js";
import { killWorkerLater, load } from "./load.js";

if (process.send) {
  await load(process.argv[2], Number(process.argv[3]));
} else {
  const engine = createEngine();
  const server = createService(engine).listen(0, "127.0.0.1");
  await once(server, "listening");
  const calls = async (count) => {
    const [status] = await once(
      fork(new URL(import.meta.url), [`http://127.0.0.1:${server.address().port}`, count / 10]),
      "exit",
    );
    if (status !== 0) throw new Error("a request got a wrong answer");
    return process.memoryUsage.rss() / 1e6;
  };
  await killWorkerLater(server, engine);
  const before = await calls(2000);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const after = await calls(10_000);
  console.log(
    `The service held ${before.toFixed(0)} MB before 10,000 calls, and ${after.toFixed(0)} MB after`,
  );
  target("99th percentile of the event loop's delay, ms", delay.percentile(99) / 1e6, {
    atMost: 20,
  });
  server.close();
}
