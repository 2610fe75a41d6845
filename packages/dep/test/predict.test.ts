import { predictsByNearestPoint } from "@shoal/conformance";
import { Random, asSparse } from "@shoal/generators";
import { expect, it } from "vitest";
import { dep } from "../src/index.js";

predictsByNearestPoint({ name: "dep", cluster: dep, clusterGraph: dep });

it("labels new documents by cosine, and empty ones as the empty ones were", async () => {
  const random = new Random(1);
  const about = (topic, length) =>
    Array.from({ length: 60 }, (_, term) =>
      Math.floor(term / 15) === topic ? length * random.uniform() : 0,
    );
  // By straight-line distance, every short query would be nearest to the empty document.
  const documents = [...Array.from({ length: 60 }, (_, i) => about(i % 3, 100)), about(0, 0)];
  const result = await dep(asSparse(documents));
  expect(result.k).toBe(4);
  expect(await result.predict(asSparse(documents))).toEqual(result.labels);
  const queries = [about(2, 1), about(0, 1), about(1, 1), about(1, 0)];
  const expected = Int32Array.of(2, 0, 1, 60).map((row) => result.labels[row]);
  for (const form of [queries, asSparse(queries)])
    expect(await result.predict(form)).toEqual(expected);
});
