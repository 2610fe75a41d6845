import { conformsOnPoints, runsInEveryHost } from "@shoal/conformance";
import { gaussianMixture } from "../src/index.js";

conformsOnPoints({ name: "gaussianMixture", cluster: gaussianMixture, manyRows: 30_000 });
runsInEveryHost("@shoal/mixture", 30_000, "shoal.gaussianMixture(points, { k: 3 })");
