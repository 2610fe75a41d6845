import { plantedPartition } from "@shoal/generators";
import { expect, it } from "vitest";
import { csv, shell } from "./shell.js";

const edgesAt = (seed) => [
  ...plantedPartition({ nodes: 30, edges: 300, groups: 3, mixing: 0.03, seed }).graph.edges,
];
const truth = csv(
  "id,label",
  [...new Array(30).keys()].map((node) => [node, node === 29 ? "staff" : node % 3]),
);

it.each([
  ["a header", csv("source,target", edgesAt(1))],
  [
    "named columns in any order",
    csv(
      "weight,to,note,from",
      edgesAt(1).map(([a, b]) => [2, b, "x", a]),
    ),
  ],
  [
    "spaces, weights and comments",
    `# a graph\n${edgesAt(1)
      .map((edge) => `${edge.join(" ")} 0.5\n`)
      .join("")}`,
  ],
])("spectral reads an edge list with %s", async (_, edges) => {
  const { stdout } = await shell({ edges, truth }).shoal(
    "spectral edges --edges -k 3 --truth truth --unscored staff --json",
  );
  expect(JSON.parse(stdout)).toMatchObject({ k: 3, components: 1, quality: { adjustedRand: 1 } });
});

it.each(["affect", "pcm", "pcq"])(
  "%s steps through windows, also those with too few nodes",
  async (command) => {
    const contacts = [
      [0, 1, 4],
      ...[1, 2].flatMap((hour) => edgesAt(hour).map((edge, i) => [3600 * hour + i, ...edge])),
      [4 * 3600, 1, 4],
    ];
    const { rows, stderr, status } = await shell({
      edges: csv("time,source,target", contacts),
      truth,
    }).shoal(
      `${command} edges --edges -k 3 --time time --window 1h --truth truth --unscored staff`,
    );
    expect([status, rows[0], rows.length]).toEqual([0, ["time", "id", "cluster"], 65]);
    expect(stderr).toMatch(
      /time 7200: 30 objects in 3 clusters.*\n.*adjusted Rand 1\.000[^]*mean over the steps/,
    );
  },
);

it("names the line of a negative weight or a missing end", async () => {
  const { shoal } = shell();
  expect(
    (await shoal("spectral - --edges -k 2", "source,target,weight\na,b,1\nb,c,-1\n")).stderr,
  ).toMatch(/line 3, column "weight".*negative/);
  expect((await shoal("spectral - --edges -k 2", "source,target\na,b\nb,\n")).stderr).toMatch(
    /line 3.*the target is missing/,
  );
});
