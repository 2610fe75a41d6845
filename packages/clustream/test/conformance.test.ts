import { conformsAsModel, conformsOnPoints, threeClusters } from "@shoal/conformance";
import { CluStream } from "../src/index.js";

for (const windows of ["segments", "subtraction"]) {
  conformsOnPoints({
    name: `CluStream (${windows})`,
    manyRows: 60_000,
    async cluster(points, { k, ...options }) {
      const stream = new CluStream({ ...options, windows, initialPoints: 1 });
      await stream.update(points);
      await stream.cluster({ k });
      await stream.update(points);
      const result = await stream.cluster({ k, horizon: 1 });
      return { ...result, labels: await result.predict(points) };
    },
  });

  const advance = async (model, step, options) => {
    const [, , clusters] = await Promise.all([
      model.update(threeClusters(40, step).points, options),
      options?.signal ?? model.add([step, 0, 20, 0, 0, 0, 0, 0]),
      options?.signal ?? model.cluster({ k: 3, horizon: 4 }),
    ]);
    return clusters;
  };
  conformsAsModel({
    name: `CluStream (${windows})`,
    create: () =>
      new CluStream({ microClusters: 6, windows, initialPoints: 40, pyramidPrecision: 1 }),
    load: CluStream.load,
    advance,
    feedBadInput: (model) => model.update([[1, 2]]),
    fixtures: [1, 2].map(
      (version) => new URL(`fixtures/${windows}-version-${version}.shoal`, import.meta.url),
    ),
  });
}
