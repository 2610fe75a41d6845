// Snapshots with known groups, and a model's course through them.
import { Random, switchingPoints } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { Affect } from "../src/index.js";

/** For each step, each node's group. This share of the nodes takes a random one at each step. */
export function switching(nodes, k, share, steps) {
  const series = switchingPoints({ rows: nodes, k, separation: 0, switching: share, steps });
  return series.map(({ truth }) => truth);
}

/** Each node draws five edges a step: to any node with probability `mixing`, else into its group. */
export function graphSeries({ groups, mixing, weight = 1 }) {
  const random = new Random(2);
  return groups.map((truth) => {
    const nodes = [...truth.keys()];
    const members = [];
    for (const node of nodes) (members[truth[node]] ??= []).push(node);
    const edges = nodes.flatMap((node) =>
      Array.from({ length: 5 }, () => {
        const pool = random.uniform() < mixing ? nodes : members[truth[node]];
        return [node, pool[random.below(pool.length)], weight];
      }),
    );
    return { snapshot: { edges, nodes }, truth };
  });
}

export const pointSeries = (options) =>
  switchingPoints({ rows: 400, steps: 8, ...options }).map(({ points, truth }) => ({
    snapshot: { points },
    truth,
  }));

export async function follow(series, options, model = new Affect(options)) {
  const results = [];
  for (const { snapshot } of series) results.push(await model.step(snapshot));
  const scores = results.map(({ labels }, step) => adjustedRand(series[step].truth, labels));
  return {
    results,
    scores,
    mean: scores.reduce((sum, score) => sum + score) / scores.length,
    factors: results.map(({ forgettingFactor }) => forgettingFactor),
  };
}
