// The Node process beside each executor. The build embeds it as a string, which Spark ships.
// Usage: node executor.cjs FOLDER PARENT_PID THREADS
import { rmSync } from "node:fs";
import { type Socket, createServer } from "node:net";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { messages, send } from "../frames.js";
import type { Order } from "../protocol.js";
import { Partitions, type Reply } from "./partitions.js";

const [folder, parent, threads] = process.argv.slice(2);
const partitions = new Partitions(Number(threads));

/** An answer is followed by its parcels, if it has any: a frame of their groups, and then one for each. */
function framesOf({ parcels, ...answer }: Reply): Uint8Array[] {
  const arrays = parcels ? [Int32Array.from(parcels.keys()), ...parcels.values()] : [];
  return [
    serialize(answer),
    ...arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)),
  ];
}

async function serve(socket: Socket): Promise<void> {
  for await (const [order, ...blocks] of messages(socket)) {
    const reply = await partitions
      .answer(deserialize(order) as Order, blocks)
      .catch((error: Error): Reply => ({ failure: { ...error, message: error.message } }));
    send(socket, framesOf(reply));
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
