import { readGraph } from "@shoal/generators";
import { modularity } from "@shoal/metrics";
import { expect, it } from "vitest";
import { leiden } from "../../src/index.js";

// The best of 11 runs (5 on the last) of igraph's community_leiden("modularity", n_iterations=-1).
it.each([
  ["karate", 0.4198],
  ["dolphins", 0.5285],
  ["polbooks", 0.5272],
  ["football", 0.6046],
  ["citeseer", 0.8571],
  ["cora", 0.8153],
  ["cora-programming", 0.7589],
  ["email-eu-core", 0.4403],
  ["eurosis", 0.7289],
  ["internet-as", 0.6464],
])("reaches igraph's modularity on %s", async (name, theirs) => {
  const graph = { edges: readGraph(name).edges };
  const { labels } = await leiden(graph);
  expect(await modularity(graph, labels)).toBeGreaterThan(theirs - 0.002);
});
