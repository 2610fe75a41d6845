import { conformsOnPoints } from "@shoal/conformance";
import { gaussianMixture } from "../src/index.js";

conformsOnPoints({ name: "gaussianMixture", cluster: gaussianMixture, manyRows: 30_000 });
