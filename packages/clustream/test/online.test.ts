import { Random, asRows, blobs } from "@shoal/generators";
import fc from "fast-check";
import { expect, it } from "vitest";
import { CluStream } from "../src/index.js";
import { relevanceStamp, upperQuantile } from "../src/relevance.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));
const closest = (items, measure) =>
  items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);

/** The paper's upkeep, with each micro-cluster as the plain list of its points and their times. */
function maintain(clusters, points, now, { microClusters, staleAfter, recentPoints }) {
  const centre = ({ points }) =>
    points[0].map((_, j) => sum(points.map((point) => point[j])) / points.length);
  const reach = (cluster) =>
    cluster.points.length > 1
      ? 2 *
        Math.sqrt(
          sum(cluster.points.map((point) => distance(point, centre(cluster)) ** 2)) /
            cluster.points.length,
        )
      : Math.min(
          ...clusters
            .filter((other) => other !== cluster)
            .map((other) => distance(centre(other), centre(cluster))),
        );
  const hostAmong = (candidates, point) => {
    const nearest = closest(candidates, (cluster) => distance(point, centre(cluster)));
    return nearest && distance(point, centre(nearest)) <= reach(nearest) ? nearest : undefined;
  };
  const join = (cluster, point) => [cluster.points.push(point), cluster.times.push(now)];
  const stamp = ({ times }) => {
    const mean = sum(times) / times.length;
    return relevanceStamp(
      times.length,
      mean,
      sum(times.map((time) => (time - mean) ** 2)),
      recentPoints,
    );
  };

  const hosts = points.map((point) => hostAmong(clusters, point));
  points.forEach((point, i) => hosts[i] && join(hosts[i], point));
  for (const cluster of clusters) Object.assign(cluster, { young: false, stamp: stamp(cluster) });
  for (const point of points.filter((_, i) => !hosts[i])) {
    const host = hostAmong(
      clusters.filter(({ young }) => young),
      point,
    );
    if (host) {
      join(host, point);
      continue;
    }
    if (clusters.length === microClusters) {
      let gone = closest(clusters, (cluster) => cluster.stamp);
      if (gone.stamp >= now - staleAfter) {
        const pairs = clusters.flatMap((a, i) => clusters.slice(0, i).map((b) => [a, b]));
        const [kept, merged] = closest(pairs, ([a, b]) => distance(centre(a), centre(b)));
        Object.assign(kept, {
          points: [...kept.points, ...merged.points],
          times: [...kept.times, ...merged.times],
          young: kept.young && merged.young,
        });
        gone = merged;
      }
      clusters.splice(clusters.indexOf(gone), 1);
    }
    clusters.push({ points: [point], times: [now], young: true, stamp: now });
  }
  return clusters.map((cluster) => ({
    weight: cluster.points.length,
    centroid: centre(cluster),
    meanTime: sum(cluster.times) / cluster.times.length,
  }));
}

it("keeps the micro-clusters that a plain version of the paper's rules keeps", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 3, max: 9 }),
      fc.integer({ min: 1, max: 9 }),
      fc.constantFrom(2.5, 100),
      fc.nat(),
      async (microClusters, columns, staleAfter, seed) => {
        const random = new Random(seed);
        const options = { microClusters, staleAfter, recentPoints: 3 };
        const pointNear = (x) =>
          Array.from({ length: columns }, () => random.normal(x, random.uniform() < 0.1 ? 20 : 1));
        const stream = new CluStream({ ...options, initialPoints: 2 });
        // Each start has a time of its own, so that no two stamps tie.
        const clusters = [1, 2].map((time) => ({ points: [pointNear(time)], times: [time] }));
        for (const { points } of clusters) await stream.update(points);
        for (let now = 3; now < 14; now++) {
          const points = Array.from({ length: 1 + random.below(25) }, () => pointNear(3 * now));
          await stream.update(points);
          const expected = maintain(clusters, points, now, options);
          const stale = clusters
            .map(({ stamp }) => stamp)
            .filter((stamp) => stamp < now + 1 - staleAfter);
          const byPlace = (list) =>
            list
              .map(({ weight, centroid, meanTime }) => [...centroid, weight, meanTime])
              .sort((a, b) => a[0] - b[0])
              .flat();
          expect(byPlace(await stream.microClusters())).toEqual(
            byPlace(expected).map((value) => expect.closeTo(value, 8)),
          );
          // Which of two equally stale micro-clusters goes first is not laid down.
          if (new Set(stale).size < stale.length) break;
        }
      },
    ),
    { seed: 1, numRuns: 60 },
  ));

it.each([
  [0.25, 0.6744898],
  [0.025, 1.959964],
  [1e-3, 3.090232],
  [1e-6, 4.753424],
])("the normal quantile above which %d lies is %d", (tail, expected) => {
  expect(upperQuantile(tail)).toBeCloseTo(expected, 5);
});

it("stamps a large micro-cluster with the late tail of its times", () => {
  expect(relevanceStamp(39, 10, 39 * 4, 20)).toBe(10);
  expect(relevanceStamp(400, 10, 400 * 4, 20)).toBeCloseTo(10 + 2 * 1.959964, 4);
});

it("a micro-cluster of identical points absorbs the same point again", async () => {
  const stream = new CluStream({ microClusters: 4, initialPoints: 1 });
  const points = [
    [0.1, 1e9],
    [0.1, 1e9],
    [0.1, 1e9],
    [0.7, 0],
    [0.7, 0],
  ];
  for (let batch = 0; batch < 5; batch++) expect((await stream.update(points)).outliers).toBe(0);
  expect(
    (await stream.microClusters()).map(({ weight, radius }) => [weight, radius]).sort(),
  ).toEqual([
    [10, 0],
    [15, 0],
  ]);
});

it("scores far points above 1 and usual ones below, without changing anything", async () => {
  const stream = new CluStream({ microClusters: 10 });
  const usual = (seed) =>
    asRows(
      blobs({
        rows: 1000,
        centres: [
          [0, 0],
          [20, 0],
        ],
        seed,
      }).points,
    );
  await stream.update(usual(1));
  await stream.update([...usual(2), [500, 500]]);
  const before = await stream.save();
  const scores = await stream.outlierScores([[10, 0], [450, 450], ...usual(3)]);
  expect([scores[0] > 3, scores[1] > 3, scores.filter((score) => score > 1).length < 80]).toEqual([
    true,
    true,
    true,
  ]);
  expect(await stream.save()).toEqual(before);
});
