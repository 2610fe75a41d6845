// Node 20 loads the plain build of the kernels, and later versions the relaxed one. All must give the same bits.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { LATER_NODES, nodeFolder } from "../../../../scripts/nodes.js";
import { root } from "../../../../scripts/setup.js";

// The rows are made by integer arithmetic, since Math's functions may round differently in another version.
const PROGRAM = `
  import { createHash } from "node:crypto";

  const compiled = [];
  WebAssembly.Module = new Proxy(WebAssembly.Module, {
    construct: (Module, [bytes]) => (compiled.push(bytes), new Module(bytes)),
  });
  const { kernelBinary } = await import("@shoal/core-wasm");
  const { Random } = await import("@shoal/data");
  const { kmeans } = await import("@shoal/kmeans");
  const { nearestNeighbours } = await import("@shoal/neighbours");

  function made(rows, columns) {
    const random = new Random(1);
    const words = Array.from({ length: 300 }, () =>
      Array.from({ length: columns }, () => random.below(2001) - 1000),
    );
    const data = new Float32Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      for (const word of [row % 50, row % 50, random.below(300), random.below(300)])
        for (let j = 0; j < columns; j++) data[row * columns + j] += words[word][j] / 1000;
    }
    return { data, rows, columns };
  }
  const digest = (...arrays) => arrays.reduce((hash, array) => hash.update(array), createHash("sha256")).digest("hex");

  const results = [];
  for (const points of [made(4000, 50), made(3000, 400)]) {
    for (const options of [{}, { search: "approximate", recall: 0.5 }, { queries: made(40, points.columns) }]) {
      const { search, indices, distances } = await nearestNeighbours(points, { neighbours: 10, ...options });
      results.push(search, digest(indices, distances));
    }
    const { labels, centroids, inertia } = await kmeans(points, { k: 64, maxIterations: 10 });
    results.push(digest(labels, Float64Array.from([inertia, ...centroids.flat()])));
  }
  const builds = ["plain", "relaxed"].filter((build) =>
    compiled.some((bytes) => Buffer.compare(bytes, kernelBinary(build)) === 0),
  );
  console.log(JSON.stringify({ builds, results }));
`;

/** The Node that runs the tests serves for its own version. */
const nodeOf = (version) =>
  Number.parseInt(process.versions.node) === version
    ? process.execPath
    : join(nodeFolder(version), "node");

const runOn = (version) =>
  JSON.parse(
    execFileSync(nodeOf(version), ["--input-type=module", "--eval", PROGRAM], {
      cwd: root,
      encoding: "utf8",
    }),
  );

it("searches neighbours and runs k-means to the same bits in both builds, and on every Node version", () => {
  const { builds, results } = runOn(20);
  expect(builds).toEqual(["plain"]);
  expect(results.filter((result) => result === "approximate")).toHaveLength(2);
  for (const version of LATER_NODES)
    expect(runOn(version)).toEqual({ builds: ["relaxed"], results });
}, 600_000);
