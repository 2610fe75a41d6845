// Whole processes, from a CSV file to a file of labels.
import { compare, target } from "@shoal/bench";
import { blobs } from "@shoal/generators";

const [rows, columns, k] = [1_000_000, 10, 8];
const module = new URL("../processes.py", import.meta.url);
const shoal = [process.execPath, new URL("../../bin/shoal.js", import.meta.url).pathname];

const standings = await compare(
  "file to labels: a CSV of 1M × 10, k = 8",
  () => {
    const { points, truth } = blobs({ rows, centres: { k, columns, spread: 5 }, shuffled: true });
    return { ...points, truth, k, shoal };
  },
  [
    { name: "shoal kmeans", module, entry: "shoal" },
    { name: "pandas and scikit-learn", module, entry: "pandas", parameters: { engine: "c" } },
    {
      name: "pandas (pyarrow) and scikit-learn",
      module,
      entry: "pandas",
      parameters: { engine: "pyarrow" },
    },
  ],
);
if (standings) {
  const [ours, ...peers] = standings;
  target("times the peer's speed", Math.min(...peers.map(({ median }) => median)) / ours.median, {
    atLeast: 1,
  });
  target(
    "peak memory over the numbers' bytes",
    (1e6 * ours.scores.processMegabytes) / (8 * rows * columns),
    { atMost: 4 },
  );
}
