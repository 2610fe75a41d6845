// The peers, which run in one Python process. They return labels, so that all are scored by the same code.
import { peerEnvironment, peersPython } from "@shoal/bench";
import { spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Method } from "./methods.js";
import { type Findings, type Input, type Kind, countsOf } from "./sample.js";

const GRAPHS: Kind[] = ["graph", "graphs over time"];

/** python/peers.py has a function for each name. */
const PEERS: (Pick<Method, "name" | "kinds" | "toldK"> & { seesAllSteps?: boolean })[] = [
  { name: "scikit-learn KMeans", kinds: ["points", "documents"], toldK: true },
  { name: "scikit-learn SpectralClustering", kinds: ["points"], toldK: true },
  { name: "scikit-learn GaussianMixture", kinds: ["points"], toldK: true },
  { name: "scikit-learn HDBSCAN", kinds: ["points"], toldK: false },
  { name: "genieclust", kinds: ["points"], toldK: true },
  { name: "igraph Leiden", kinds: GRAPHS, toldK: false },
  { name: "igraph Infomap", kinds: GRAPHS, toldK: false },
  { name: "leidenalg multislice", kinds: ["graphs over time"], toldK: false, seesAllSteps: true },
];

function numbered(input: Input): object {
  if ("points" in input) return input.points;
  const numbers = new Map(input.nodes.map((id, node) => [id, node]));
  return {
    size: numbers.size,
    ids: input.nodes,
    ends: input.edges.map(([source, target]) => [numbers.get(source), numbers.get(target)]),
    weights: input.edges.map(([, , weight = 1]) => weight),
  };
}

function startPython(): { ask(request: object): Promise<number[][]>; close(): void } {
  const script = fileURLToPath(new URL("../python/peers.py", import.meta.url));
  const child = spawn(peersPython(), [script], {
    env: peerEnvironment(availableParallelism()),
    stdio: ["pipe", "pipe", "inherit"],
  });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
  return {
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request, plain)}\n`);
      const reply = await replies.next();
      if (reply.done) throw new Error("the peers' process has ended");
      return JSON.parse(reply.value) as number[][];
    },
    close: () => void child.stdin.end(),
  };
}

/** Python starts, and installs the peers, when the first of them runs. */
export function openPeers(): { methods: Method[]; close(): void } {
  let python: ReturnType<typeof startPython> | undefined;
  const methods = PEERS.map(({ seesAllSteps, ...peer }): Method => ({
    ...peer,
    isPeer: true,
    async run(samples) {
      python ??= startPython();
      if (seesAllSteps) {
        const steps = await python.ask({
          peer: peer.name,
          steps: samples.map(({ input }) => numbered(input)),
        });
        return samples.map((sample, step) => countsOf(sample).map(() => steps[step]));
      }
      const findings: Findings = [];
      for (const sample of samples) {
        const counts = countsOf(sample).map((k) => (peer.toldK ? k : 0));
        findings.push(await python.ask({ peer: peer.name, counts, input: numbered(sample.input) }));
      }
      return findings;
    },
  }));
  return { methods, close: () => python?.close() };
}
