import { Affect } from "@shoal/affect";
import { type Snapshot, Tracker } from "@shoal/auto";
import { CluStream, type Points, ShoalError } from "@shoal/clustream";
import { type Engine, createEngine } from "@shoal/engine";
import { type IncomingMessage, type Server, createServer } from "node:http";
import { json } from "node:stream/consumers";

/** JSON.parse blocks the event loop for about 10 ms a megabyte. */
const MAX_BODY_BYTES = 2 ** 20;
const MAX_MODELS = 100;

const refusal = (status: number, message: string): Error =>
  Object.assign(new Error(message), { status });

function bodyOf(request: IncomingMessage): Promise<unknown> {
  if (Number(request.headers["content-length"]) <= MAX_BODY_BYTES) return json(request);
  throw refusal(413, `give a Content-Length of at most ${MAX_BODY_BYTES}`);
}

/** A failed call leaves its model as it was, and the pool replaces a dead worker. */
function repeating<Result>(call: () => Promise<Result>): Promise<Result> {
  return call().catch((error: unknown) => {
    if (error instanceof ShoalError && error.code === "WORKER_FAILED") return call();
    throw error;
  });
}

/** For each model that no call has changed yet, the calls that are under way. */
const unused = new WeakMap<object, number>();

/** Calls the named model, which is made on first use. One whose first calls all fail is not kept. */
async function withModel<Model extends object, Result>(
  models: Map<string, Model>,
  name: string,
  create: () => Model,
  call: (model: Model) => Promise<Result>,
): Promise<Result> {
  if (!models.has(name) && models.size >= MAX_MODELS) throw refusal(429, "delete a model first");
  const model = models.get(name) ?? create();
  if (!models.has(name) || unused.has(model)) unused.set(model, (unused.get(model) ?? 0) + 1);
  models.set(name, model);
  try {
    const result = await repeating(() => call(model));
    unused.delete(model);
    return result;
  } catch (error) {
    const calls = unused.get(model);
    if (calls) unused.set(model, calls - 1);
    if (calls === 1 && models.get(name) === model) models.delete(name);
    throw error;
  }
}

export function createService(engine: Engine = createEngine()): Server {
  const models = {
    streams: new Map<string, CluStream>(),
    series: new Map<string, Affect>(),
    trackers: new Map<string, Tracker>(),
  };

  async function track(name: string, snapshot: Snapshot, signal: AbortSignal): Promise<object> {
    const { step, ids, labels, strengths, summaries, events } = await withModel(
      models.trackers,
      name,
      () => new Tracker({ engine }),
      (model) => model.step(snapshot, { signal }),
    );
    return { step, ids, labels: [...labels], strengths: [...strengths], summaries, events };
  }

  async function predict(name: string, body: unknown, signal: AbortSignal): Promise<object> {
    const model = models.trackers.get(name);
    if (!model) throw refusal(404, "there is no such tracker");
    const { points } = Object(body) as { points: Points };
    return { labels: [...(await repeating(() => model.predict(points, { signal })))] };
  }

  async function answer(request: IncomingMessage, signal: AbortSignal): Promise<object> {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://localhost");
    const [, kind, name, action] = pathname.split("/");
    const [k, horizon] = ["k", "horizon"].map((key) =>
      searchParams.has(key) ? Number(searchParams.get(key)) : undefined,
    );
    if (kind !== "streams" && kind !== "series" && kind !== "trackers")
      throw refusal(404, "there is no such route");
    if (request.method === "DELETE") return { deleted: models[kind].delete(name) };
    if (kind === "trackers") {
      if (request.method !== "POST" || (action && action !== "predict"))
        throw refusal(404, "there is no such route");
      const body = await bodyOf(request);
      return action ? predict(name, body, signal) : track(name, body as Snapshot, signal);
    }
    if (request.method === "POST" && kind === "series") {
      const snapshot = (await bodyOf(request)) as Points;
      const { ids, labels, events, forgettingFactor } = await withModel(
        models.series,
        name,
        () => new Affect({ k, engine }),
        (model) => model.step(snapshot, { k, signal }),
      );
      return { ids, labels: [...labels], events, forgettingFactor };
    }
    if (request.method === "POST") {
      const { points } = Object(await bodyOf(request)) as { points: Points };
      return withModel(
        models.streams,
        name,
        () => new CluStream({ engine }),
        (model) => model.update(points, { signal }),
      );
    }
    const model = kind === "streams" && models.streams.get(name);
    if (!model) throw refusal(404, "there is no such stream");
    const count = searchParams.get("k") === "auto" ? undefined : (k ?? 2);
    const { centroids, weights, window } = await repeating(() =>
      model.cluster({ k: count, horizon, signal }),
    );
    return { centroids, weights, window };
  }

  return createServer((request, response) => {
    const gone = new AbortController();
    response.on("close", () => gone.abort());
    const send = (status: number, body: object): void =>
      void response
        .writeHead(status, { "content-type": "application/json" })
        .end(JSON.stringify(body));
    answer(request, gone.signal).then(
      (body) => send(200, body),
      (error: Error & { status?: number; code?: string }) => {
        const isCallers =
          error instanceof SyntaxError ||
          (error instanceof ShoalError && !["WORKER_FAILED", "ENGINE_CLOSED"].includes(error.code));
        send(error.status ?? (isCallers ? 400 : 500), { error: error.message, code: error.code });
      },
    );
  });
}
