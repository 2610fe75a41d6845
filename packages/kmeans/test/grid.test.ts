import { Random } from "@shoal/data";
import { withWorkspace } from "@shoal/engine/internal";
import { blobs, embeddings } from "@shoal/generators";
import { bestOfRestarts, euclideanSpace } from "@shoal/kmeans/internal";
import { describe, expect, it } from "vitest";

/** Each maps a value, given its row and column. */
const DISTORTIONS = {
  "as they are": (x) => x,
  "far from the origin": (x) => x + 1e6,
  "with an outlying row": (x, row) => (row === 0 ? 1e7 * x : x),
  "with an outlying column": (x, _, column) => (column === 3 ? 30 * x : x),
};

function distorted({ data, rows, columns }, distort) {
  const values = Float64Array.from(data, (x, i) =>
    distort(x, Math.floor(i / columns), i % columns),
  );
  return { data: values, rows, columns };
}

/** Seeds, iterates, merges and splits. `passes` has each kernel's name and outputs. */
function fit(points, k, method) {
  return withWorkspace({}, points, async (work) => {
    const passes = [];
    const run = work.run.bind(work);
    work.run = async (kernel, ...rest) => {
      const outputs = await run(kernel, ...rest);
      passes.push({ kernel, ...outputs });
      return outputs;
    };
    const space = await euclideanSpace(work, await work.load(points));
    const settings = { k, method, restarts: 1, maxIterations: 40, tolerance: 1e-4 };
    const { labels, inertia, iterations } = await bestOfRestarts(space, new Random(1), settings);
    return { labels: await work.read(labels), inertia, iterations, passes };
  });
}

async function expectAsPlain(points, k, method) {
  const [found, plain] = [await fit(points, k, method), await fit(points, k, "plain")];
  expect(found.labels).toEqual(plain.labels);
  expect(found.iterations).toBe(plain.iterations);
  expect(found.inertia / plain.inertia).toBeCloseTo(1, 9);
  return (kernel) => found.passes.filter((pass) => pass.kernel === kernel);
}

const wide = embeddings(300, 1536).points;
const narrow = blobs({ rows: 3000, centres: { k: 12, columns: 17, spread: 1 } }).points;

describe.each(Object.entries(DISTORTIONS))("rows %s", (_, distort) => {
  it("get the plain result from the screened search and seeding, in 1,536 columns", async () => {
    const passesOf = await expectAsPlain(distorted(wide, distort), 21, "screened");
    expect([passesOf("encodeRows").length, passesOf("tryScreened").length]).toEqual([1, 20]);
  });

  it("get the plain result from the gridded search, which is sure of nearly all", async () => {
    const passesOf = await expectAsPlain(distorted(narrow, distort), 12, "gridded");
    const unsure = passesOf("assignGridded").map((pass) => pass.unsure[0]);
    expect(Math.max(...unsure)).toBeLessThan(0.05 * narrow.rows);
    expect(passesOf("assign")).toEqual([]);
  });
});

it("the gridded search gives up a grid that is too coarse for the clusters", async () => {
  const apart = distorted(narrow, (x, row) => x + (row % 2) * 1e6);
  const passesOf = await expectAsPlain(apart, 12, "gridded");
  expect(passesOf("assignGridded")).toHaveLength(2);
  expect(passesOf("assign").length).toBeGreaterThan(0);
});
