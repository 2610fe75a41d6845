import { conformsOnPoints, predictsByNearestPoint } from "@shoal/conformance";
import { beforeEach } from "vitest";
import { agglomerative } from "../src/index.js";

beforeEach(({ task, skip }) => {
  const name = `${task.suite?.name}: ${task.name}`;
  skip(/^ward.*on 1, 2 and 4 threads/.test(name), "the chain is serial, so not all workers start");
  skip(/^single.*14 in 96 columns/.test(name), "single linkage chains two of these topics");
});

// One linkage for each way of building the tree.
for (const [linkage, manyRows] of [
  ["ward", 2500],
  ["average", 1500],
  ["single", 4000],
]) {
  const cluster = (points, options) => agglomerative(points, { ...options, linkage });
  conformsOnPoints({ name: `${linkage} linkage`, cluster, manyRows, takesMetric: true });
}
predictsByNearestPoint({ name: "agglomerative", cluster: agglomerative });
