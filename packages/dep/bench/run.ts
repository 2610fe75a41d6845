import { type Contender, type Input, compare, isWanted, median, target } from "@shoal/bench";
import { Random } from "@shoal/data";
import { dep } from "@shoal/dep";
import {
  REUTERS_FOUR,
  embeddings,
  knownOnly,
  plantedEnds,
  readDocuments,
  readGraph,
} from "@shoal/generators";
import { inversePurity, nmi, purity } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { cosineEdges } from "./pairs.js";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);
const shoal: Contender = { name: "shoal", module: node, entry: "shoal" };

const planted = (nodes: number) => (): Input => {
  const ends = plantedEnds({ nodes, edges: 10 * nodes, groups: 50, mixing: 0.2 });
  return { ends, nodes, groups: 50 };
};

const large = await compare("dep: 100,000 nodes, 1M edges, 50 groups", planted(100_000), [
  shoal,
  { name: "graphology Louvain", module: node, entry: "graphology" },
  {
    name: "igraph leading eigenvector",
    module: python,
    entry: "eigenvector",
    slow: true,
    limit: 30,
  },
  { name: "igraph Louvain", module: python, entry: "louvain", repeats: 3 },
]);
const small = await compare("dep: 10,000 nodes, 100,000 edges, 50 groups", planted(10_000), [
  shoal,
]);
if (large) {
  const [ours, graphology, eigenvector] = large;
  target("NMI", ours.scores.nmi, { atLeast: 0.95 });
  target("times graphology's speed", graphology.median / ours.median, { atLeast: 1 });
  target("times the leading eigenvector's speed", eigenvector.median / ours.median, { atLeast: 1 });
  if (small) target("time for 10× the edges", ours.median / small[0].median, { atMost: 15 });
}

for (const name of [
  "email-eu-core",
  "eurosis",
  "citeseer",
  "cora",
  "cora-programming",
  "internet-as",
]) {
  const numbered = (): Input => {
    const numbers = new Map<string, number>();
    const ends = Int32Array.from(readGraph(name).edges.flat(), (id) => {
      if (!numbers.has(id)) numbers.set(id, numbers.size);
      return numbers.get(id) as number;
    });
    return { ends, nodes: numbers.size };
  };
  const repeats = name === "internet-as" ? 3 : 15;
  const standings = await compare(`dep beside Leiden: ${name}`, numbered, [
    { ...shoal, entry: "unlabelled", repeats },
    { name: "igraph Leiden, until it settles", module: python, entry: "leiden", repeats },
  ]);
  if (standings)
    target("times igraph's time", standings[0].median / standings[1].median, { atMost: 5 });
}

const onEmbeddings = [];
for (const rows of [100_000, 1_000_000]) {
  const standings = await compare(
    `dep at scale: ${rows.toLocaleString("en")} × 384, generated`,
    () => {
      const { points, truth } = embeddings(rows);
      return { ...points, truth };
    },
    [{ name: "shoal", module: node, entry: "embedded", slow: true }],
  );
  if (standings) onEmbeddings.push(standings[0]);
}
if (onEmbeddings.length === 2) {
  const [tenth, million] = onEmbeddings;
  target("times the time of a tenth", million.median / tenth.median, { atMost: 14 });
  target("memory beyond the input, in inputs", million.peakBytes / (4 * 384e6) - 1, { atMost: 2 });
}

await compare("dep: all 8,452 Reuters articles", () => ({}), [
  { ...shoal, entry: "reuters", slow: true },
]);

if (isWanted("dep: public networks")) {
  for (const [name, steps] of [
    ["karate", 3],
    ["football", 1],
    ["email-eu-core", 1],
  ] as const) {
    const { edges, labels } = readGraph(name);
    const scores = [];
    for (let seed = 0; seed < 5; seed++)
      scores.push(nmi(...knownOnly(await dep({ edges }, { steps, seed }), labels)));
    console.log(`${name}: median NMI ${median(scores).toFixed(3)}`);
  }
}

if (isWanted("dep: table I, subsampled edges")) {
  const { texts, truth } = readDocuments("reuters-top10", REUTERS_FOUR);
  const pairs = cosineEdges(tfidf(texts).matrix);
  const nodes = [...texts.keys()];
  const random = new Random(1);
  for (const share of [1, 0.1, 0.03, 0.01]) {
    const edges = pairs.filter(() => random.uniform() < share);
    for (const diffusion of share < 1 ? [undefined, {}] : [undefined]) {
      const { k, labels } = await dep(
        { nodes, edges },
        { margin: 0.16, minGain: 0.13, diffusion, restarts: 1 },
      );
      const scores = [purity, inversePurity].map((measure) => measure(truth, labels).toFixed(3));
      console.log(
        `${100 * share}% of edges${diffusion ? ", diffused" : ""}: k ${k}, purity ${scores[0]}, inverse purity ${scores[1]}`,
      );
    }
  }
}
