// Checks the `init` option.
import type { Points } from "@shoal/data";
import { flatten, inSlices, invalidOption, isList, positive } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import { varianceAt } from "./component.js";
import type { Covariance, MixtureParameters, MixtureSettings } from "./options.js";

interface GivenMeans {
  readonly k: number;
  readonly means: ReturnType<typeof flatten>;
}

export interface GivenParameters extends GivenMeans {
  readonly weights: Float64Array;
  /** As `Gaussian.covariance`. */
  readonly covariances: Float64Array[];
}

export type GivenStart =
  GivenMeans | GivenParameters | { readonly k: number; readonly labels: Int32Array };

function listOf(value: unknown, length: number, name: string): ArrayLike<unknown> {
  if (isList(value) && value.length === length) return value;
  throw invalidOption(name, `an array of length ${length}`, value);
}

function covarianceOf(
  value: unknown,
  kind: Covariance,
  columns: number,
  name: string,
): Float64Array {
  if (kind === "spherical") return new Float64Array(columns).fill(positive(value, name));
  const list = listOf(value, columns, name);
  if (kind === "diagonal") return Float64Array.from(list, (x, j) => positive(x, `${name}[${j}]`));
  listOf(list[0], columns, `${name}[0]`);
  const { data } = flatten(list, name);
  const deviations = Float64Array.from(list, (_, j) =>
    Math.sqrt(positive(data[varianceAt(j, columns, true)], `${name}[${j}][${j}]`)),
  );
  for (let i = 0; i < columns; i++) {
    for (let j = 0; j < i; j++) {
      const gap = Math.abs(data[i * columns + j] - data[j * columns + i]);
      if (gap > 1e-6 * deviations[i] * deviations[j]) throw invalidOption(name, "symmetric", value);
    }
  }
  return data;
}

function meansOf(points: Points, columns: number, name: string): GivenMeans {
  const means = flatten(points, name);
  if (means.columns === columns) return { k: means.rows, means };
  throw invalidOption(name, `${columns} columns wide like the points`, means.columns);
}

function parametersOf(init: MixtureParameters, kind: Covariance, columns: number): GivenParameters {
  const { k, means } = meansOf(init.centroids, columns, "init.centroids");
  const weights = Float64Array.from(listOf(init.weights, k, "init.weights"), (weight, c) =>
    positive(weight, `init.weights[${c}]`),
  );
  const sum = total(weights);
  const covariances = Array.from(listOf(init.covariances, k, "init.covariances"), (value, c) =>
    covarianceOf(value, kind, columns, `init.covariances[${c}]`),
  );
  return { k, means, weights: weights.map((weight) => weight / sum), covariances };
}

async function labelsOf(
  given: unknown,
  rows: number,
  signal: AbortSignal | undefined,
): Promise<GivenStart> {
  const list = listOf(given, rows, "init.labels");
  const labels = new Int32Array(rows);
  let k = 0;
  await inSlices(rows, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const label = list[row] as number;
      if (!Number.isInteger(label) || label < -1 || label >= rows) {
        throw invalidOption(`init.labels[${row}]`, `an integer from -1 to ${rows - 1}`, label);
      }
      labels[row] = label;
      k = Math.max(k, label + 1);
    }
  });
  if (k === 0) throw invalidOption("init.labels", "labels of which some are not -1", given);
  return { k, labels };
}

/** The caller's start, if there is one. */
export async function checkInit(
  { init, covariance, signal }: MixtureSettings,
  { rows, columns }: { rows: number; columns: number },
): Promise<GivenStart | undefined> {
  if (init === "kmeans") return undefined;
  if ("covariances" in init) return parametersOf(init, covariance, columns);
  if ("labels" in init) return labelsOf(init.labels, rows, signal);
  return meansOf(init, columns, "init");
}
