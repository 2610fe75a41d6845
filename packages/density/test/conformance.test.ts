import { conformsOnPoints } from "@shoal/conformance";
import { dbscan, hdbscan } from "../src/index.js";
import {
  dbscanOptionsFor,
  hasPiles,
  hasTinyGroups,
  isOnePoint,
  withoutK,
} from "./suite-options.js";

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
  cluster: (points, options) => dbscan(points, dbscanOptionsFor(points, options)),
});
