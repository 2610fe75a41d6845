import { predictsByNearestPoint, threeClusters } from "@shoal/conformance";
import { expect, it } from "vitest";
import { spectral } from "../src/index.js";

predictsByNearestPoint({ name: "spectral", cluster: spectral, clusterGraph: spectral });

it.each(["gaussian", "cosine", "dot"])(
  "gives points their own labels in a full %s graph",
  async (affinity) => {
    const { points } = threeClusters(150, 2, 3);
    const result = await spectral(points, { k: 3, affinity, graph: "full", cut: "association" });
    expect(await result.predict(points)).toEqual(result.labels);
  },
);
