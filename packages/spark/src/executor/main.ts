// The Node process beside each executor. The build embeds it as a string, which Spark ships.
// Usage: node executor.cjs FOLDER PARENT_PID THREADS
import { rmSync } from "node:fs";
import { type Socket, createServer } from "node:net";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { messages, send } from "../frames.js";
import type { Answer, Order } from "../protocol.js";
import { Partitions } from "./partitions.js";

const [folder, parent, threads] = process.argv.slice(2);
const partitions = new Partitions(Number(threads));

/** An answer of text goes in a frame of its own, for Spark to write. */
async function serve(socket: Socket): Promise<void> {
  for await (const [order, ...blocks] of messages(socket)) {
    const answer = await partitions
      .answer(deserialize(order) as Order, blocks)
      .catch((error: Error): Answer => ({ failure: { ...error, message: error.message } }));
    const text =
      "result" in answer && typeof answer.result === "string" ? answer.result : undefined;
    send(socket, text === undefined ? [serialize(answer)] : [Buffer.alloc(0), Buffer.from(text)]);
  }
}

createServer((socket) => void serve(socket).catch(() => socket.destroy())).listen(
  join(folder, "socket"),
);

process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit());
setInterval(() => {
  try {
    process.kill(Number(parent), 0);
  } catch {
    process.exit();
  }
}, 200);
