// A tracker's step on a large graph, beside `leiden` on the same snapshot. Every snapshot is a fresh draw.
import { Tracker } from "@shoal/auto";
import { type Trial, compare, target } from "@shoal/bench";
import type { Clustering, Graph } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { plantedEnds } from "@shoal/generators";
import { leiden } from "@shoal/leiden";
import { adjustedRand } from "@shoal/metrics";

const SHAPE = { nodes: 100_000, edges: 1_000_000, groups: 50, mixing: 0.2 };

/** The steps before the first that is timed, by which the memory is full. */
const WARM_UP = 3;

function snapshot(seed: number): Graph {
  const ends = plantedEnds({ ...SHAPE, seed });
  const [sources, targets] = [0, 1].map((side) =>
    new Int32Array(SHAPE.edges).map((_, edge) => ends[2 * edge + side]),
  );
  return { sources, targets, nodes: SHAPE.nodes };
}

function trial(run: (graph: Graph) => Promise<Clustering>): Trial<Clustering> {
  let seed = WARM_UP;
  let graph: Graph;
  return {
    prepare: () => (graph = snapshot(++seed)),
    run: () => run(graph),
    score: ({ k, labels }) => ({
      k,
      adjustedRand: adjustedRand(
        labels.map((_, node) => node % SHAPE.groups),
        labels,
      ),
    }),
  };
}

export async function tracked({ threads }: { threads: number }): Promise<Trial<Clustering>> {
  const tracker = new Tracker({ engine: createEngine({ threads }) });
  for (let seed = 1; seed <= WARM_UP; seed++) await tracker.step(snapshot(seed));
  return trial((graph) => tracker.step(graph));
}

export function afresh({ threads }: { threads: number }): Trial<Clustering> {
  const engine = createEngine({ threads });
  return trial((graph) => leiden(graph, { engine }));
}

export async function benchFollowing(): Promise<void> {
  const module = new URL(import.meta.url);
  const standings = await compare("Tracker: a step on 100,000 nodes, 1M edges", () => ({}), [
    { name: "Tracker", module, entry: "tracked", repeats: 3 },
    { name: "leiden", module, entry: "afresh", repeats: 3 },
  ]);
  if (standings)
    target("times leiden's time", standings[0].median / standings[1].median, { atMost: 2 });
}
