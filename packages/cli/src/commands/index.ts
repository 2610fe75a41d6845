import type { Command } from "../command.js";
import { autoCommands } from "./auto.js";
import { densityCommands } from "./density.js";
import { hierarchyCommands } from "./hierarchy.js";
import { leidenCommands } from "./leiden.js";
import { mixtureCommands } from "./mixture.js";
import { clustream } from "./clustream.js";
import { dep } from "./dep.js";
import { evolutionaryKMeans } from "./evolutionary-kmeans.js";
import { bisectingKMeans, kmeans } from "./kmeans.js";
import { kmpso, psovw } from "./pso.js";
import { affect, pcm, pcq, spectral } from "./spectral.js";
import { stsc } from "./stsc.js";

/** Each command imports its algorithm when it runs, so that the others cost no start-up time. */
export const commands: readonly Command[] = [
  ...autoCommands,
  kmeans,
  bisectingKMeans,
  spectral,
  stsc,
  evolutionaryKMeans,
  affect,
  pcm,
  pcq,
  clustream,
  dep,
  kmpso,
  psovw,
  ...leidenCommands,
  ...densityCommands,
  ...hierarchyCommands,
  ...mixtureCommands,
];
