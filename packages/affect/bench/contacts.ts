// Mean adjusted Rand per step on the contact networks, with default options.
import { Affect } from "@shoal/affect";
import type { Id } from "@shoal/data";
import {
  CONTACT_NETWORKS,
  Random,
  type WeightedEdge,
  knownOnly,
  readContacts,
} from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { Pcm, Pcq } from "@shoal/pcm";
import { spectral } from "@shoal/spectral";
import { createRequire } from "node:module";

interface Stepper {
  step(graph: {
    edges: WeightedEdge[];
  }): Promise<{ ids?: readonly Id[]; labels: ArrayLike<number> }>;
}

const require = createRequire(import.meta.url);
const { UndirectedGraph } = require("graphology") as typeof import("graphology");
const louvain = require("graphology-communities-louvain") as (
  graph: unknown,
  options: object,
) => Record<string, number>;

const perStepLouvain: Stepper = {
  step({ edges }) {
    const graph = new UndirectedGraph<object, { weight?: number }>();
    for (const [a, b, added] of edges)
      graph.updateEdge(a, b, ({ weight = 0 }) => ({ weight: weight + added }));
    const random = new Random(0);
    const communities = louvain(graph, { rng: () => random.uniform() });
    return Promise.resolve({ ids: Object.keys(communities), labels: Object.values(communities) });
  },
};

const METHODS: Record<string, (k: number) => Stepper> = {
  Louvain: () => perStepLouvain,
  spectral: (k) => ({ step: (graph) => spectral(graph, { k }) }),
  "PCM, paper": (k) => new Pcm({ k, history: "previous" }),
  PCM: (k) => new Pcm({ k }),
  PCQ: (k) => new Pcq({ k }),
  "AFFECT, paper": (k) => new Affect({ k, forgetting: "adaptive", memory: 0 }),
  AFFECT: (k) => new Affect({ k }),
};

export async function printContactScores(): Promise<void> {
  const table: Record<string, Record<string, number>> = {};
  for (const name of Object.keys(CONTACT_NETWORKS) as (keyof typeof CONTACT_NETWORKS)[]) {
    const { steps, labels } = readContacts(name);
    table[name] = {};
    for (const [method, create] of Object.entries(METHODS)) {
      const model = create(CONTACT_NETWORKS[name].k);
      let total = 0;
      for (const edges of steps)
        total += adjustedRand(...knownOnly(await model.step({ edges }), labels));
      table[name][method] = Number((total / steps.length).toFixed(3));
    }
  }
  console.log("\ncontact networks: mean adjusted Rand per step");
  console.table(table);
}
