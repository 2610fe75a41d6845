// What a whole process takes to import an algorithm and cluster 100 points, beyond one that does neither.
import { median, target } from "@shoal/bench";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const CALLS = [
  ["kmeans", "kmeans", "kmeans(points, { k: 3 })"],
  ["spectral", "spectral", "spectral(points, { k: 3 })"],
  ["evolutionary-kmeans", "EvolutionaryKMeans", "new EvolutionaryKMeans({ k: 3 }).step(points)"],
  ["affect", "Affect", "new Affect({ k: 3 }).step(points)"],
  ["pcm", "Pcm", "new Pcm({ k: 3 }).step(points)"],
  [
    "clustream",
    "CluStream",
    "(stream => stream.update(points).then(() => stream.cluster({ k: 3 })))(new CluStream({ microClusters: 10 }))",
  ],
  ["stsc", "stsc", "stsc(points)"],
  ["dep", "dep", "dep(points)"],
  ["pso", "kmpso", "kmpso(points, { k: 3 })"],
  ["pso", "psovw", "psovw(points, { k: 3 })"],
];

const POINTS =
  "const points = Array.from({ length: 100 }, (_, i) => [9 * (i % 3) + Math.sin(i), Math.cos(7 * i)]);";

const ROUNDS = 21;

export function reportStartUp(): void {
  const programs = [
    POINTS,
    ...CALLS.map(
      ([name, entry, call]) =>
        `import { ${entry} } from "@shoal/${name}"; ${POINTS} await ${call};`,
    ),
  ];
  const files = programs.map((program, i) => {
    const file = fileURLToPath(new URL(`start-${i}.mjs`, import.meta.url));
    writeFileSync(file, program);
    return file;
  });
  // The programs take turns, so that a slow spell of the machine falls on all alike.
  const times = files.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    files.forEach((file, i) => {
      const start = performance.now();
      execFileSync(process.execPath, [file]);
      times[i].push(performance.now() - start);
    });
  }
  const [idle, ...others] = times.map(median);
  console.log(`\nStart-up, beyond the ${idle.toFixed(0)} ms of Node itself`);
  CALLS.forEach(([, entry], i) => target(`${entry}, ms`, others[i] - idle, { atMost: 50 }));
}
