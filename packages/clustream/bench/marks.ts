import { CluStream } from "@shoal/clustream";
import { KDD_MARKS, readKdd, sliceRows } from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";
import { ssq } from "@shoal/metrics";

export async function printMarks(): Promise<void> {
  const kdd = readKdd();
  const table = [];
  for (const { speed, horizon, paper } of KDD_MARKS) {
    const streams = [new CluStream(), new CluStream({ windows: "subtraction" })];
    for (let end = speed; end <= Math.max(...paper.keys()); end += speed) {
      for (const stream of streams) await stream.update(sliceRows(kdd, end - speed, end));
      const printed = paper.get(end);
      if (printed === undefined) continue;
      const window = sliceRows(kdd, end - speed * horizon, end);
      const fits = [
        ...streams.map((stream) => stream.cluster({ k: 5, horizon })),
        kmeans(window, { k: 5, restarts: 10 }),
      ];
      const [segments, subtraction, raw] = await Promise.all(
        fits.map(async (fit) => (await ssq(window, (await fit).centroids)).toPrecision(3)),
      );
      table.push({
        speed,
        horizon,
        after: end,
        paper: printed.toPrecision(3),
        segments,
        subtraction,
        raw,
      });
    }
  }
  console.log("\nCluStream: SSQ at the paper's marks");
  console.table(table);
}
