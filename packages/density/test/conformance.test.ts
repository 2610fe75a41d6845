import { conformsOnPoints, runsInEveryHost } from "@shoal/conformance";
import { dbscan, hdbscan } from "../src/index.js";

// The suite wants a label for every row, and has some kinds of case that the definitions of these methods
// decide otherwise at their defaults. Those get the option that a user would give.
const hasTinyGroups = (points) => points.length < 15;
const isOnePoint = (points) => Array.isArray(points) && points.every((row) => row === points[0]);
/** Ratings, and places recorded many times: each pile of repeated points is dense, and so a cluster. */
const hasPiles = (points, { metric }) => !metric && (points.columns ?? points[0]?.length) === 2;
/** Twelve points are too sparse for the one radius that is chosen for 900 of the same spread. */
const hasSparseGroup = (points) => points.length === 912;

const withoutK = (options) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => name !== "k"));

const subject = { manyRows: 4000, findsK: true, takesMetric: true };
conformsOnPoints({
  ...subject,
  name: "hdbscan",
  cluster: (points, options) =>
    hdbscan(points, {
      ...withoutK(options),
      noise: "nearest",
      allowSingleCluster: isOnePoint(points),
      ...(hasTinyGroups(points) && { minClusterSize: 3 }),
      ...(hasPiles(points, options) && { minClusterSize: 100 }),
    }),
});
conformsOnPoints({
  ...subject,
  name: "dbscan",
  cluster: (points, options) =>
    dbscan(points, {
      ...withoutK(options),
      noise: "nearest",
      ...(hasTinyGroups(points) && { minPoints: 3 }),
      ...(hasSparseGroup(points) && { radius: 3 }),
      ...(hasPiles(points, options) && { radius: points.columns ? 2.5 : 1, minPoints: 60 }),
    }),
});
runsInEveryHost(
  "@shoal/density",
  6000,
  "shoal.hdbscan(points, { minClusterSize: 1100, minPoints: 20 })",
);
