// Shoal's methods, as a user would call them: with default options, and k if they need it.
// `hdbscan` gets the least cluster size that its peer gets.
import { Affect } from "@shoal/affect";
import { Tracker, cluster } from "@shoal/auto";
import { CluStream } from "@shoal/clustream";
import type { Clustering, DensePoints, Graph, Points } from "@shoal/data";
import { EvolutionaryDbscan, ParticleDensity, dbscan, hdbscan } from "@shoal/density";
import { dep } from "@shoal/dep";
import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import { FacetNet } from "@shoal/facetnet";
import { EvolutionaryAgglomerative, agglomerative } from "@shoal/hierarchy";
import { StreamingKMeans, bisectingKMeans, kmeans } from "@shoal/kmeans";
import { leiden } from "@shoal/leiden";
import { Hdd, Hmd, gaussianMixture } from "@shoal/mixture";
import { DynMoga, EkmMoead } from "@shoal/pareto";
import { Pcm, Pcq } from "@shoal/pcm";
import { kmpso, psovw } from "@shoal/pso";
import { powerIteration, spectral } from "@shoal/spectral";
import { stsc, stscTiled } from "@shoal/stsc";
import { type Findings, type Input, type Kind, type Sample, countsOf } from "./sample.js";

export interface Method {
  readonly name: string;
  readonly kinds: readonly Kind[];
  readonly toldK: boolean;
  readonly isPeer?: boolean;
  /** Clusters the samples of one case, in order. */
  run(samples: Sample[], kind: Kind): Promise<Findings>;
}

type Cluster = (input: Input, k: number) => Promise<Pick<Clustering, "labels">>;

/** `start` begins a case, so that a model's steps can share it. */
function method(
  name: string,
  kinds: Kind[],
  toldK: boolean,
  start: (k: number) => Cluster,
): Method {
  async function run(samples: Sample[]): Promise<Findings> {
    const divide = start(countsOf(samples[0])[0]);
    const findings: Findings = [];
    for (const sample of samples) {
      const counts = countsOf(sample).map((k) => (toldK ? k : 0));
      const found = new Map<number, Int32Array>();
      for (const k of new Set(counts)) found.set(k, (await divide(sample.input, k)).labels);
      findings.push(counts.map((k) => found.get(k) as Int32Array));
    }
    return findings;
  }
  return { name, kinds, toldK, run };
}

const told = (name: string, kinds: Kind[], divide: Cluster): Method =>
  method(name, kinds, true, () => divide);
const untold = (name: string, kinds: Kind[], divide: Cluster): Method =>
  method(name, kinds, false, () => divide);

interface Stepping {
  step(snapshot: never, options?: object): Promise<Pick<Clustering, "labels">>;
}

function model(
  name: string,
  Model: new (options: { k: number }) => Stepping,
  kinds: Kind[],
): Method {
  return method(name, kinds, true, (first) => {
    const stepping = new Model({ k: first });
    return (input, k) => stepping.step(input as never, { k });
  });
}

function modelWithoutK(name: string, Model: new () => Stepping, kinds: Kind[]): Method {
  return method(name, kinds, false, () => {
    const stepping = new Model();
    return (input) => stepping.step(input as never);
  });
}

function stream(): Cluster {
  const summary = new CluStream({});
  return async (input, k) => {
    await summary.update(pointsOf(input));
    const found = await summary.cluster({ k, horizon: 1 });
    return { labels: await found.predict(pointsOf(input)) };
  };
}

const pointsOf = (input: Input): Points => (input as { points: Points }).points;
const either = (input: Input): Points | Graph => ("points" in input ? input.points : input);

const ROWS: Kind[] = ["points", "documents"];
const OVER_TIME: Kind[] = ["graphs over time", "points over time"];

export const METHODS: Method[] = [
  untold("cluster", [...ROWS, "graph"], (input) => cluster(either(input))),
  told("cluster with k", [...ROWS, "graph"], (input, k) => cluster(either(input), { k })),
  modelWithoutK("Tracker", Tracker, OVER_TIME),
  // The other models take a row's position for its identity. `Tracker` must be told.
  method("Tracker with ids", ["points over time"], false, () => {
    const tracker = new Tracker();
    return (input) => {
      const points = pointsOf(input) as DensePoints;
      return tracker.step({ points, ids: Array.from({ length: points.rows }, (_, row) => row) });
    };
  }),
  untold("hdbscan", ["points"], (input) => hdbscan(pointsOf(input), { minClusterSize: 15 })),
  untold("dbscan", ["points"], (input) => dbscan(pointsOf(input))),
  told("agglomerative", ["points"], (input, k) => agglomerative(pointsOf(input), { k })),
  told("gaussianMixture", ["points"], (input, k) => gaussianMixture(pointsOf(input), { k })),
  untold("leiden", ["graph", "graphs over time"], (input) => leiden(input as Graph)),
  told("kmeans", [...ROWS, "points over time", "stream"], (input, k) =>
    kmeans(pointsOf(input), { k }),
  ),
  told("bisectingKMeans", ROWS, (input, k) => bisectingKMeans(pointsOf(input), { k })),
  told("spectral", [...ROWS, "graph", ...OVER_TIME], (input, k) => spectral(either(input), { k })),
  told("powerIteration", ["points", "graph"], (input, k) => powerIteration(either(input), { k })),
  told("kmpso", ["points"], (input, k) => kmpso(pointsOf(input), { k })),
  told("psovw", ROWS, (input, k) => psovw(pointsOf(input), { k })),
  told("dep with k", [...ROWS, "graph"], (input, k) => dep(either(input), { k })),
  untold("dep", [...ROWS, "graph", "graphs over time"], (input) => dep(either(input))),
  untold("stsc", ROWS, (input) => stsc(pointsOf(input))),
  untold("stscTiled", ["points"], (input) => stscTiled(pointsOf(input))),
  model("EvolutionaryKMeans", EvolutionaryKMeans, ["points over time"]),
  model("Affect", Affect, OVER_TIME),
  model("Pcm", Pcm, OVER_TIME),
  model("Pcq", Pcq, OVER_TIME),
  model("Hmd", Hmd, ["points over time"]),
  model("Hdd", Hdd, ["points over time"]),
  model("EkmMoead", EkmMoead, ["points over time"]),
  model("EvolutionaryAgglomerative", EvolutionaryAgglomerative, ["points over time"]),
  model("FacetNet", FacetNet, ["graphs over time"]),
  modelWithoutK("EvolutionaryDbscan", EvolutionaryDbscan, ["points over time"]),
  modelWithoutK("ParticleDensity", ParticleDensity, ["graphs over time"]),
  modelWithoutK("DynMoga", DynMoga, ["graphs over time"]),
  model("StreamingKMeans", StreamingKMeans, ["points over time"]),
  method("CluStream", ["points over time", "stream"], true, stream),
];
