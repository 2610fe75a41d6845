import type { AffectOptions } from "@shoal/affect";
import type { Points } from "@shoal/data";
import type { PcmOptions } from "@shoal/pcm";
import type { SpectralOptions } from "@shoal/spectral";
import { Option } from "commander";
import type { StaticCommand, TemporalCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, countFlag, numberFlag } from "../flags.js";
import { adapt, changeParameterFlag } from "./stepping.js";

function cutFlags(usualAffinity: string): Option[] {
  return [
    new Option(
      "--cut <name>",
      "normalised, ratio or association (default: normalised; association for dot)",
    ),
    ...affinityFlags(usualAffinity),
    numberFlag("--tolerance <x>", "the eigensolver's tolerance (default: 0.02)"),
    countFlag("--max-iterations <n>", "the eigensolver's most iterations (default: 3000)"),
  ];
}

export const searchFlag = (): Option =>
  choiceFlag("--search <name>", "how neighbours are sought (default: auto, by size and width)", [
    "auto",
    "exact",
    "approximate",
  ]);

export function affinityFlags(usualAffinity: string): Option[] {
  return [
    choiceFlag("--affinity <name>", `how alike two points are (default: ${usualAffinity})`, [
      "gaussian",
      "cosine",
      "dot",
    ]),
    choiceFlag(
      "--metric <name>",
      "the distance; haversine takes latitude and longitude, and kilometres (default: euclidean)",
      ["euclidean", "cosine", "haversine"],
    ),
    choiceFlag("--graph <name>", "which points are linked", [
      "neighbours",
      "mutual",
      "radius",
      "full",
    ]),
    countFlag("--neighbours <n>", "neighbours of each point (default: 10)"),
    searchFlag(),
    numberFlag("--radius <x>", "link all points this close"),
    numberFlag("--bandwidth <x>", "the Gaussian's width (default: each point's own)"),
  ];
}

const originFlag = (): Option =>
  choiceFlag("--origin <rule>", "what dot products are taken about (default: auto)", [
    "auto",
    "zero",
    "mean",
  ]);

export const spectral: StaticCommand = {
  kind: "static",
  name: "spectral",
  description: "spectral clustering of points or a network",
  example: "friends.csv --edges -k 4",
  takesEdges: true,
  takesText: true,
  flags: () => [clusterCountFlag().makeOptionMandatory(), ...cutFlags("gaussian; cosine for text")],
  async cluster({ points, graph, sparse, isText }, settings, run) {
    const { spectral } = await import("@shoal/spectral");
    return spectral(graph ?? sparse ?? (points as Points), {
      affinity: isText ? "cosine" : undefined,
      ...settings,
      ...run,
    } as SpectralOptions);
  },
};

function toForgetting(text: string): unknown {
  if (/^[a-z]/.test(text)) return text;
  return text.includes(",") ? text.split(",").map(Number) : Number(text);
}

export const affect: TemporalCommand = {
  kind: "temporal",
  name: "affect",
  description: "points or a network over time, finding how much to forget",
  example: "contacts.csv --edges --time time --window 1h -k 10 --truth classes.csv",
  takesEdges: true,
  flags: () => [
    clusterCountFlag(),
    countFlag("--min-clusters <n>", "with --max-clusters: the fewest clusters (default: 2)"),
    countFlag("--max-clusters <n>", "choose k at each step, up to this"),
    choiceFlag("--criterion <name>", "what k is chosen by", ["silhouette", "modularity"]),
    choiceFlag("--k-search <name>", "try the likely k, or each of the range (default: guided)", [
      "guided",
      "exhaustive",
    ]),
    choiceFlag("--method <name>", "(default: kmeans for points, spectral for networks)", [
      "kmeans",
      "spectral",
    ]),
    new Option(
      "--forgetting <rule>",
      "predictive (the default), adaptive, a number, flat, linear, quadratic, or weights such as 3,2,1",
    ).argParser(toForgetting),
    countFlag("--filter-length <n>", "steps that flat, linear and quadratic span (default: 5)"),
    numberFlag(
      "--memory <n>",
      "missed steps for which an object is remembered (default: 50 for networks, else 0)",
    ),
    countFlag("--rounds <n>", "most rounds of estimating and clustering (default: 3)"),
    countFlag("--max-rank <n>", "most columns kept of the smoothed dot products"),
    originFlag(),
    ...cutFlags("dot"),
  ],
  async open(settings, run, saved) {
    const { Affect } = await import("@shoal/affect");
    return adapt(
      saved ? Affect.load(saved, run) : new Affect({ ...settings, ...run } satisfies AffectOptions),
    );
  },
};

function smoothedSpectral(
  name: "Pcm" | "Pcq",
  preserved: string,
  own: () => Option[],
): TemporalCommand {
  return {
    kind: "temporal",
    name: name.toLowerCase(),
    description: `spectral clustering over time that preserves cluster ${preserved}`,
    example: "contacts.csv --edges --time week -k 2 --change-parameter 0.6",
    takesEdges: true,
    flags: () => [
      clusterCountFlag(),
      changeParameterFlag(),
      ...own(),
      originFlag(),
      ...cutFlags("gaussian"),
    ],
    async open(settings, run, saved) {
      const Model = (await import("@shoal/pcm"))[name];
      return adapt(
        saved ? Model.load(saved, run) : new Model({ ...settings, ...run } as PcmOptions),
      );
    },
  };
}

export const pcm = smoothedSpectral("Pcm", "membership", () => [
  choiceFlag("--history <rule>", "the past to stay close to (default: averaged)", [
    "averaged",
    "previous",
  ]),
]);
export const pcq = smoothedSpectral("Pcq", "quality", () => []);
