import { type Contender, type Input, compare, target } from "@shoal/bench";
import { plantedEnds, readGraph } from "@shoal/generators";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);
const arrays: Contender = { name: "shoal, typed arrays", module: node, entry: "arrays" };
const list: Contender = { name: "shoal, edge list", module: node, entry: "list" };
const igraph: Contender = {
  name: "igraph Leiden, until it settles",
  module: python,
  entry: "settled",
};
const twice: Contender = { name: "igraph Leiden, 2 iterations", module: python, entry: "twice" };
const graphology: Contender = { name: "graphology Louvain", module: node, entry: "graphology" };

function publicGraph(name: string): Input {
  const numbers = new Map<string, number>();
  const ends = Int32Array.from(readGraph(name).edges.flat(), (id) => {
    if (!numbers.has(id)) numbers.set(id, numbers.size);
    return numbers.get(id) as number;
  });
  return { ends, nodes: numbers.size };
}

for (const name of [
  "email-eu-core",
  "eurosis",
  "citeseer",
  "cora",
  "cora-programming",
  "internet-as",
]) {
  // A run takes milliseconds, so the median needs enough of them to be that of optimised code.
  const repeats = name === "internet-as" ? 5 : 31;
  const standings = await compare(
    `leiden: ${name}`,
    () => publicGraph(name),
    [list, arrays, igraph, twice, graphology].map((contender) => ({ ...contender, repeats })),
  );
  if (!standings) continue;
  const [ours, , theirs] = standings;
  target("times igraph's speed", theirs.median / ours.median, { atLeast: 1 });
  target("modularity less igraph's", ours.scores.modularity - theirs.scores.modularity, {
    atLeast: -0.002,
  });
}

const planted = (nodes: number) => (): Input => ({
  ends: plantedEnds({ nodes, edges: 10 * nodes, groups: 50, mixing: 0.2 }),
  nodes,
});

const million = await compare("leiden: 100,000 nodes, 1M edges, 50 groups", planted(100_000), [
  { ...arrays, repeats: 3 },
  { ...list, repeats: 3 },
  ...[igraph, twice, graphology].map((peer) => ({ ...peer, slow: true })),
]);
const tenMillion = await compare("leiden: 1M nodes, 10M edges, 50 groups", planted(1_000_000), [
  { ...arrays, slow: true },
]);
if (million) {
  const [ours, , theirs] = million;
  target("times igraph's speed", theirs.median / ours.median, { atLeast: 4 });
  if (tenMillion)
    target("time for 10× the edges", tenMillion[0].median / ours.median, { atMost: 14 });
}
