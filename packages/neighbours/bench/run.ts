import { type Contender, compare, embed, target } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { embeddings, readDocuments } from "@shoal/generators";
import { nearestNeighbours } from "@shoal/neighbours";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);
const NEIGHBOURS = 15;
const isRelaxed = Number.parseInt(process.versions.node) >= 24;

/** Recall is judged on at most this many rows, whose exact neighbours are quick to find. */
const JUDGED = 12_000;

const inputOf = (load: () => DensePoints) => async (): Promise<Record<string, unknown>> => {
  const points = load();
  const { data, rows, columns } = points;
  const stride = Math.ceil(rows / JUDGED);
  const reaches = new Float64Array(Math.ceil(rows / stride));
  const queries = {
    data: new Float32Array(reaches.length * columns),
    rows: reaches.length,
    columns,
  };
  for (let i = 0; i < reaches.length; i++)
    queries.data.set(data.subarray(i * stride * columns, (i * stride + 1) * columns), i * columns);
  // Each query is its own first neighbour.
  const count = NEIGHBOURS + 1;
  const { distances } = await nearestNeighbours(points, { neighbours: count, queries });
  for (let i = 0; i < reaches.length; i++) reaches[i] = distances[(i + 1) * count - 1] + 1e-5;
  return { ...points, neighbours: NEIGHBOURS, stride, reaches };
};

async function race(
  search: string,
  title: string,
  load: () => DensePoints,
  peers: Omit<Contender, "module">[],
  atLeast: number,
): Promise<void> {
  const standings = await compare(`${search} neighbours: ${title}`, inputOf(load), [
    { name: "shoal", module: node, entry: "shoal", parameters: { search } },
    ...peers.map((peer) => ({ ...peer, module: python })),
  ]);
  if (!standings) return;
  const [ours, ...others] = standings;
  const rivals = others.filter(({ scores }) => scores.recall >= 0.97);
  target("recall", ours.scores.recall, { atLeast: 0.97 });
  target(
    "times the speed of the fastest peer with that recall",
    Math.min(...rivals.map(({ median }) => median)) / ours.median,
    { atLeast },
  );
}

const real = (name: string) => (): DensePoints => embed(name, readDocuments(name).texts);
const descents = (...extras: number[]): Omit<Contender, "module">[] =>
  extras.map((extra) => ({
    name: `pynndescent, lists of ${NEIGHBOURS + extra}`,
    entry: "pynndescent",
    parameters: { extra },
    repeats: 3,
  }));

await race(
  "exact",
  "11,109 headlines",
  real("news-titles"),
  [
    { name: "scikit-learn", entry: "sklearn" },
    { name: "faiss", entry: "faiss" },
  ],
  isRelaxed ? 3 : 1.5,
);
const goal = isRelaxed ? 1.5 : 1;
await race("approximate", "11,109 headlines", real("news-titles"), descents(0), goal);
await race("approximate", "8,452 Reuters articles", real("reuters-top10"), descents(0), goal);
await race(
  "approximate",
  "100,000 × 384, generated",
  () => embeddings(100_000).points,
  descents(0, 4, 8),
  goal,
);
await race(
  "approximate",
  "20,000 × 1,536, generated",
  () => embeddings(20_000, 1536).points,
  descents(0, 8),
  goal,
);
