// Opens saved models through the public API.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { entryOf } from "./declarations.js";

/** The package and class that open each kind of saved model. */
const LOADERS = {
  affect: ["affect", "Affect"],
  clustream: ["clustream", "CluStream"],
  "evolutionary-kmeans": ["evolutionary-kmeans", "EvolutionaryKMeans"],
  pcm: ["pcm", "Pcm"],
  pcq: ["pcm", "Pcq"],
  "stsc-tile-tree": ["stsc", "TileTree"],
  "text-vocabulary": ["text", "Vocabulary"],
};
const PROPERTIES = ["options", "steps", "points", "snapshots", "columns", "tiles", "terms", "idf"];

export const checksumOf = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

/** Opens a saved model with the built repository at `root`. docs/saved-models.md gives the layout. */
export async function openSample(root, bytes) {
  const header = Buffer.from(bytes);
  const { model } = JSON.parse(header.toString("utf8", 16, 16 + header.readUInt32LE(12)));
  const [name, loader] = LOADERS[model];
  return (await import(pathToFileURL(entryOf(root, name).code).href))[loader].load(bytes);
}

/** A model's settings and other public properties, as JSON holds them. */
export function propertiesOf(model) {
  const plain = (_, value) => (ArrayBuffer.isView(value) ? [...value] : value);
  return JSON.parse(
    JSON.stringify(Object.fromEntries(PROPERTIES.map((name) => [name, model[name]])), plain),
  );
}
