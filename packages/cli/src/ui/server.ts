// `shoal ui`: one page, and one route that clusters an upload.
import { ShoalError } from "@shoal/data";
import { type Engine, createEngine } from "@shoal/engine";
import { once } from "node:events";
import { type IncomingMessage, type ServerResponse, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Readable } from "node:stream";
import { type StaticCommand, UsageError } from "../command.js";
import { commands } from "../commands/index.js";
import { explain } from "../errors.js";
import { findingOf } from "../finding.js";
import type { Flags } from "../flags.js";
import { Input } from "../input/input.js";
import type { Report } from "../report/model.js";
import { pageOf } from "../report/page.js";
import { Sketch } from "../report/sketch.js";

const MAX_UPLOAD_BYTES = 2 ** 24;

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const offered = commands.filter((command): command is StaticCommand => command.kind === "static");
const needsK = (command: StaticCommand): boolean =>
  command.flags().some(({ short, mandatory }) => short === "-k" && mandatory);

/** Other sites can reach loopback through the user's browser, by a form or by a name that resolves here. */
function requireOwnPage({ headers: { host, origin }, socket }: IncomingMessage): void {
  const isOwn = ["127.0.0.1", "localhost"].some((name) => host === `${name}:${socket.localPort}`);
  if (!isOwn || (origin !== undefined && origin !== `http://${host}`))
    throw new Refusal(403, "only Shoal's own page may call this server");
}

async function uploadOf(request: IncomingMessage): Promise<Buffer> {
  const tooLarge = new Refusal(
    413,
    `the page takes files of up to ${MAX_UPLOAD_BYTES / 2 ** 20} MB; use the shoal command for more`,
  );
  if (Number(request.headers["content-length"]) > MAX_UPLOAD_BYTES) throw tooLarge;
  const parts: Buffer[] = [];
  let length = 0;
  for await (const part of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((length += part.length) > MAX_UPLOAD_BYTES) throw tooLarge;
    parts.push(part);
  }
  const upload = Buffer.concat(parts);
  // A packed file could unpack far beyond the limit.
  if (upload[0] === 0x1f && upload[1] === 0x8b)
    throw new Refusal(415, "the page takes plain CSV; unpack the file first");
  return upload;
}

async function clusterUpload(
  query: URLSearchParams,
  upload: Buffer,
  engine: Engine,
  signal: AbortSignal,
): Promise<Report> {
  const command = offered.find(({ name }) => name === query.get("algorithm"));
  if (!command)
    throw new Refusal(
      400,
      `algorithm must be one of ${offered.map(({ name }) => name).join(", ")}`,
    );
  const columns = query.get("columns")?.trim()
    ? query
        .get("columns")
        ?.split(",")
        .map((name) => name.trim())
    : undefined;
  const flags: Flags = {
    format: "csv",
    columns,
    scale: query.has("scale"),
    missing: query.has("drop") ? "drop" : "stop",
  };
  const warnings: string[] = [];
  const source = { name: query.get("name") ?? "upload", bytes: Readable.from([upload]) };
  const input = new Input([source], flags, { onNote: (note) => warnings.push(note) });
  const part = await input.whole(true);
  const result = await command.cluster(part, needsK(command) ? { k: Number(query.get("k")) } : {}, {
    engine,
    signal,
  });
  const sketch = new Sketch();
  sketch.add(
    findingOf(
      command,
      input,
      part,
      { ...result, warnings: [...warnings, ...(result.warnings ?? [])] },
      flags,
    ),
  );
  return sketch.finish(input.notes);
}

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  engine: Engine,
): Promise<void> {
  const send = (status: number, type: string, body: string): void => {
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "cache-control": "no-store",
    };
    response.writeHead(status, headers).end(body);
  };
  const gone = new AbortController();
  response.on("close", () => gone.abort());
  try {
    requireOwnPage(request);
    const [path, query] = (request.url ?? "").split("?", 2);
    const route = `${request.method} ${path}`;
    if (route === "GET /")
      return send(
        200,
        "text/html",
        pageOf(
          "ui",
          offered.map((command) => ({ name: command.name, needsK: needsK(command) })),
        ),
      );
    if (route !== "POST /cluster") throw new Refusal(404, "there is no such page");
    send(
      200,
      "application/json",
      JSON.stringify(
        await clusterUpload(
          new URLSearchParams(query),
          await uploadOf(request),
          engine,
          gone.signal,
        ),
      ),
    );
  } catch (error) {
    const isUsers = error instanceof ShoalError || error instanceof UsageError;
    const status = error instanceof Refusal ? error.status : isUsers ? 400 : 500;
    send(
      status,
      "application/json",
      JSON.stringify({ error: isUsers ? explain(error).message : (error as Error).message }),
    );
    request.resume();
  }
}

/** Serves on loopback until the signal aborts. */
export async function serve(port: number, signal: AbortSignal): Promise<void> {
  const engine = createEngine();
  const server = createServer((request, response) => void answer(request, response, engine));
  try {
    await once(server.listen(port, "127.0.0.1"), "listening").catch((error: Error) => {
      throw new UsageError(
        `cannot listen on port ${port} (${error.message}); choose another with --port`,
      );
    });
    console.log(
      `Shoal is at http://127.0.0.1:${(server.address() as AddressInfo).port}/ (Ctrl-C stops it)`,
    );
    if (!signal.aborted) await once(signal, "abort");
  } finally {
    server.close().closeAllConnections();
    await engine.close();
  }
}
