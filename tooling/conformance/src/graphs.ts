import type { Clustering, Edge, Graph, Id } from "@shoal/data";
import { asSparse, plantedPartition } from "@shoal/generators";
import graphology from "graphology";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import {
  expectError,
  expectSameBits,
  expectSamePartition,
  expectWellFormed,
} from "./expectations.js";
import { behavesAsGuest } from "./guest.js";
import { clique, findsOrdinaryCommunities } from "./kinds.js";
import type { Options } from "./subject.js";

type FoundInGraph = Clustering & { readonly ids?: readonly Id[]; readonly components?: number };

export interface GraphSubject {
  readonly name: string;
  cluster(graph: Graph, options: Options): Promise<FoundInGraph>;
  /** Enough nodes, with ten edges each, that the work goes to workers. Default: enough for Leiden. */
  readonly manyNodes?: number;
  /** Whether it chooses the number of clusters itself. */
  readonly findsK?: boolean;
  /** Whether another subject runs the same code with other options, and has the slow tests on threads and aborts. */
  readonly isVariant?: boolean;
}

/** Three groups, of which node i is in number i mod 3. */
export function threeGroups(nodes: number, seed = 1): { edges: Edge[]; nodes: number[] } {
  const { graph } = plantedPartition({ nodes, edges: 10 * nodes, groups: 3, mixing: 0.05, seed });
  return { edges: [...graph.edges], nodes: graph.nodes };
}

const { edges, nodes } = threeGroups(90);
const truth = nodes.map((node) => node % 3);
const dense = nodes.map(() => nodes.map(() => 0));
for (const [a, b] of edges as [number, number][]) dense[a][b] = ++dense[b][a];

type Cluster = (graph: Graph, options?: Partial<Options>) => Promise<FoundInGraph>;

function takesEveryShape(cluster: Cluster): void {
  const { MultiUndirectedGraph } = graphology;
  const foreign = new MultiUndirectedGraph();
  for (const node of nodes) foreign.addNode(node);
  for (const [a, b] of edges) foreign.addEdge(a, b, { weight: 1 });
  const shapes: Record<string, () => Graph> = {
    iterators: () => ({ edges: edges.values(), nodes: new Set(nodes) }),
    "halved and repeated edges": () => ({
      nodes,
      edges: edges.flatMap(([a, b]): Edge[] => [
        [a, b, 0.5],
        [b, a, 0.5],
      ]),
    }),
    "typed arrays": () => ({
      sources: Int32Array.from(edges, ([source]) => Number(source)),
      targets: Uint32Array.from(edges, ([, target]) => Number(target)),
    }),
    "a dense matrix": () => ({ similarity: dense }),
    "a Matrix with ids": () => ({ similarity: new Matrix(dense), ids: nodes }),
    "a sparse matrix": () => ({ similarity: asSparse(dense) }),
    graphology: () => foreign,
  };
  it.each(Object.keys(shapes))("finds the groups of an edge list in %s", async (shape) => {
    const [result, expected] = [await cluster(shapes[shape]()), await cluster({ edges, nodes })];
    expectWellFormed(result, nodes.length);
    expectSamePartition(result.labels, truth);
    expectSameBits({ ...result, ids: 0 }, { ...result, ...expected, ids: 0 });
  });

  it("keeps look-alike ids apart, in order of first appearance", async () => {
    const groups = [
      [1, "__proto__", "a", "b"],
      ["1", "constructor", "", 0],
    ];
    const { ids, labels } = await cluster({ edges: groups.flatMap(clique) }, { k: 2 });
    expect(ids).toEqual(groups.flat());
    expectSamePartition(labels, [0, 0, 0, 0, 1, 1, 1, 1]);
  });
}

function survivesHardGraphs(cluster: Cluster, { findsK }: GraphSubject): void {
  it("names the cause of a negative weight, or of a matrix that is not square or symmetric", async () => {
    await expectError(
      () => cluster({ edges: [...edges, [0, 1, -2]] }),
      "INVALID_INPUT",
      /weight -2/,
    );
    await expectError(
      () => cluster({ edges: [...edges, [0, 1, NaN]] }),
      "INVALID_INPUT",
      /weight NaN/,
    );
    await expectError(() => cluster({ similarity: dense.slice(1) }), "INVALID_INPUT", /square/);
    await expectError(
      () => cluster({ similarity: dense.with(0, dense[0].with(1, 99)) }),
      "INVALID_INPUT",
      /symmetric/,
    );
    await expectError(() => cluster({ edges: [] }), "INVALID_INPUT", /no nodes/);
    if (!findsK) await expectError(() => cluster({ edges }, { k: 91 }), "TOO_FEW_ROWS", /91.*90/);
  });

  it("is not distracted by isolated nodes, loops and a stray pair", async () => {
    const result = await cluster({
      nodes: [...nodes, "alone"],
      edges: [...edges, [0, 0], ["loop", "loop"], ["x", "y"]],
    });
    expectWellFormed(result, nodes.length + 4);
    expect(result.components).toBe(4);
    expectSamePartition(result.labels.subarray(0, nodes.length), truth);
  });

  it("keeps components whole when there are more of them than k", async () => {
    const groups = [0, 1, 2, 3, 4].map((group) => [0, 1, 2, 3].map((member) => 4 * group + member));
    const result = await cluster({ edges: groups.flatMap(clique) });
    expectWellFormed(result, 20);
    expect(result).toMatchObject({ components: 5, k: findsK ? 5 : 3 });
    expect(
      groups.map((members) => new Set(members.map((node) => result.labels[node])).size),
    ).toEqual([1, 1, 1, 1, 1]);
  });

  it("labels nodes that have no edges at all", async () => {
    expectWellFormed(await cluster({ edges: [], nodes }), nodes.length);
  });

  it.each([1e-200, 1e200])("finds the same groups with weights of %s", async (weight) => {
    expectSamePartition(
      (await cluster({ nodes, edges: edges.map(([a, b]) => [a, b, weight]) })).labels,
      truth,
    );
  });
}

/** Registers the tests that every algorithm on graphs must pass. */
export function conformsOnGraphs(subject: GraphSubject): void {
  const cluster: Cluster = (graph, options) => subject.cluster(graph, { k: 3, ...options });
  describe(`${subject.name} on graphs`, () => {
    takesEveryShape(cluster);
    survivesHardGraphs(cluster, subject);
    findsOrdinaryCommunities(cluster, subject.findsK ?? false);
    if (subject.isVariant) return;
    let large: Graph | undefined;
    behavesAsGuest(
      (options) => cluster({ edges }, options),
      (options) => cluster((large ??= threeGroups(subject.manyNodes ?? 27_000)), options),
    );
  });
}
