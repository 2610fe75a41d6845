// What the scoreboard clusters: the public data sets, and seeded data for each kind of difficulty.
import * as data from "@shoal/generators";
import { adjustedMutualInformation, adjustedRand } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { type Case, type Collection, type Sample, encode, graphSample } from "./sample.js";

const SEEDS = [1, 2, 3];

/** A case for each seed of each generator. */
function seeded(generators: Record<string, (seed: number) => Sample[]>, seeds = SEEDS): Case[] {
  return Object.entries(generators).flatMap(([kind, generate]) =>
    seeds.map((seed) => ({ name: `${kind} ${seed}`, load: () => generate(seed) })),
  );
}

const single = (names: string[], load: (name: string) => Sample): Case[] =>
  names.map((name) => ({ name, load: () => [load(name)] }));

const ofPoints = ({ points, truth }: data.Labelled): Sample => ({
  input: { points },
  truths: [truth],
});

function ofDocuments({ texts, truth }: { texts: string[]; truth: string[] }): Sample {
  return { input: { points: tfidf(texts).matrix }, truths: [encode(truth)] };
}

const ofCommunities = ({ edges, truth }: data.Communities): Sample =>
  graphSample(edges, (node) => (truth[Number(node)] < 0 ? undefined : truth[Number(node)]));

const SHAPES = {
  touching: data.touchingBlobs,
  many: data.manyBlobs,
  curves: data.thinCurves,
  "uneven sizes": data.unevenSizes,
  "uneven densities": data.unevenDensities,
  noise: data.noisyBackground,
  bridges: data.bridgedBlobs,
  "one cluster": data.oneCluster,
  repeats: data.repeatedPlaces,
  topics: data.unitTopics,
};

const repeated = (count: number, size: number): number[] => new Array<number>(count).fill(size);

const COMMUNITIES: Record<string, (seed: number) => data.CommunityOptions> = {
  even: (seed) => ({ sizes: repeated(4 * seed, 100), degree: 12, mixing: 0.3 }),
  faint: (seed) => ({ sizes: repeated(4 + 2 * seed, 150), degree: 14, mixing: 0.6 }),
  sparse: (seed) => ({ sizes: repeated(2 + 2 * seed, 300), degree: 4, mixing: 0.15 }),
  hubs: (seed) => ({ sizes: repeated(2 * seed, 400), degree: 20, mixing: 0.15, spread: 1.4 }),
  "uneven sizes": (seed) => ({ sizes: [300 * seed, 200, 80, 40, 20, 20], degree: 12, mixing: 0.1 }),
  many: (seed) => ({ sizes: repeated(50 * seed, 20), degree: 10, mixing: 0.2, spread: 0.5 }),
  strays: (seed) => ({
    sizes: repeated(2 + seed, 60),
    degree: 10,
    mixing: 0.1,
    strayPairs: 50 * seed,
  }),
  "one community": (seed) => ({ sizes: [100 * seed], degree: 12 * seed, mixing: 0 }),
};

const DOCUMENTS: Record<string, () => { texts: string[]; truth: string[] }> = {
  newsgroups: () => data.readDocuments("20newsgroups-4"),
  "newsgroups, 400": () => data.readDocuments("20newsgroups-4", { each: 100 }),
  reuters: () => data.readDocuments("reuters-top10"),
  "reuters, four topics": () => data.readDocuments("reuters-top10", data.REUTERS_FOUR),
  headlines: () => data.readDocuments("news-titles"),
  "headlines, first topics": () => {
    const { texts, truth } = data.readDocuments("news-titles-by-topic");
    return { texts: texts.slice(0, 2000), truth: truth.slice(0, 2000) };
  },
  debate: data.readDebate,
};

function contactCase([name, { k }]: [string, { k: number }]): Case {
  const load = (): Sample[] => {
    const { steps, labels } = data.readContacts(name as keyof typeof data.CONTACT_NETWORKS);
    return steps.map((edges) => ({ ...graphSample(edges, (id) => labels.get(String(id))), k }));
  };
  return { name, load };
}

/** Batches of 10,000 connections. Only every fifth is scored, and the others feed the stream. */
function kddBatches(): Sample[] {
  const [points, truth] = [data.readKdd(), encode(data.readKddLabels())];
  return Array.from({ length: Math.floor(points.rows / 10_000) }, (_, batch) => {
    const [start, end] = [10_000 * batch, 10_000 * (batch + 1)];
    return {
      input: { points: data.sliceRows(points, start, end) },
      truths: batch % 5 ? [] : [truth.slice(start, end)],
    };
  });
}

const mapValues = <From, To>(
  record: Record<string, From>,
  change: (value: From) => To,
): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));

export const COLLECTIONS: Collection[] = [
  {
    name: "suite",
    kind: "points",
    measure: adjustedRand,
    cases: () =>
      single(data.listData("suite", /\.csv\.gz$/), (name) => {
        const { points, truths } = data.readSuite(name);
        return { input: { points }, truths: truths.map(encode) };
      }),
  },
  {
    name: "points",
    kind: "points",
    measure: adjustedRand,
    cases: () =>
      single(data.listData("points", /\.csv$/), (name) => {
        const { points, truth } = data.readPoints(name);
        return { input: { points }, truths: [encode(truth)] };
      }),
  },
  {
    name: "shapes",
    kind: "points",
    measure: adjustedRand,
    cases: () => seeded(mapValues(SHAPES, (generate) => (seed) => [ofPoints(generate(seed))])),
  },
  {
    name: "documents",
    kind: "documents",
    measure: adjustedRand,
    cases: () => single(Object.keys(DOCUMENTS), (name) => ofDocuments(DOCUMENTS[name]())),
  },
  {
    name: "graphs",
    kind: "graph",
    measure: adjustedMutualInformation,
    cases: () =>
      single(data.listData("graphs", /\.labels\.csv$/), (name) => {
        const { edges, labels } = data.readGraph(name);
        return graphSample(edges, (id) => labels.get(String(id)));
      }),
  },
  {
    name: "communities",
    kind: "graph",
    measure: adjustedMutualInformation,
    cases: () =>
      seeded(
        mapValues(COMMUNITIES, (options) => (seed) => [
          ofCommunities(data.communities({ ...options(seed), seed })),
        ]),
      ),
  },
  {
    name: "contacts",
    kind: "graphs over time",
    measure: adjustedRand,
    cases: () => Object.entries(data.CONTACT_NETWORKS).map(contactCase),
  },
  {
    name: "changing communities",
    kind: "graphs over time",
    measure: adjustedRand,
    cases: () =>
      seeded(
        mapValues<(seed: number) => data.Communities[], (seed: number) => Sample[]>(
          {
            "moving, mixing 0.5": (seed) => data.movingCommunities(0.5, seed),
            "moving, mixing 0.65": (seed) => data.movingCommunities(0.65, seed),
            "communities leave": (seed) =>
              data.turnover({ k: 4, size: 40, steps: 16, leaving: "community", seed }),
            "members leave": (seed) =>
              data.turnover({ k: 4, size: 40, steps: 16, leaving: 0.2, seed }),
          },
          (generate) => (seed) => generate(seed).map(ofCommunities),
        ),
        [1],
      ),
  },
  {
    name: "drifting points",
    kind: "points over time",
    measure: adjustedRand,
    cases: () =>
      seeded(
        mapValues(
          { crossing: data.FU_CROSSING, separate: data.FU_SEPARATE },
          (table) => (seed) =>
            table.map((_, batch) => ofPoints(data.fuBatch(table, batch, 900, seed))),
        ),
      ),
  },
  {
    name: "switching points",
    kind: "points over time",
    measure: adjustedRand,
    cases: () =>
      seeded(
        mapValues(
          {
            "few switch": { separation: 4, switching: 0.05 },
            "many switch": { separation: 4, switching: 0.2 },
            "none switch": { separation: 2.5, switching: 0 },
          },
          (options) => (seed) => data.switchingPoints({ ...options, seed }).map(ofPoints),
        ),
        [1],
      ),
  },
  {
    name: "streams",
    kind: "stream",
    measure: adjustedRand,
    cases: () => [{ name: "kdd", load: kddBatches }],
  },
];
