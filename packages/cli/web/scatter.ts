import * as Plot from "@observablehq/plot";
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { Dot, Report, Step } from "../src/report/model.js";
import { NOISE, colourOf, nameOf } from "./elements.js";

const SIZE = { width: 720, height: 440 };

function dotsMark(dots: readonly Dot[]): Plot.Dot {
  const title = ({ name, cluster, strength }: Dot): string =>
    [
      name,
      nameOf(cluster),
      cluster === NOISE || strength === undefined ? undefined : `strength ${strength}`,
    ]
      .filter((line) => line !== undefined)
      .join("\n");
  const noiseBeneath = dots.toSorted(
    (a, b) => Number(b.cluster === NOISE) - Number(a.cluster === NOISE),
  );
  const r = dots.length > 1500 ? 1.8 : dots.length > 300 ? 2.8 : 4.5;
  return Plot.dot(noiseBeneath, {
    x: "x",
    y: "y",
    r,
    fill: ({ cluster }: Dot) => colourOf(cluster),
    fillOpacity: 0.8,
    title,
    tip: true,
  });
}

/** Each node is drawn to its neighbours, and to its cluster's place on a circle. Noise is drawn to the middle. */
function network({ dots, links = [], sizes }: Step): Element {
  const clusters = sizes.filter(({ cluster }) => cluster !== NOISE);
  const angles = new Map(
    clusters.map(({ cluster }, i) => [cluster, (2 * Math.PI * i) / clusters.length]),
  );
  const radius = 22 * Math.sqrt(dots.length);
  const home =
    (along: (angle: number) => number) =>
    ({ cluster }: Dot) =>
      cluster === NOISE ? 0 : radius * along(angles.get(cluster) ?? 0);
  const nodes = dots.map((dot, i) => ({
    ...dot,
    x: home(Math.cos)(dot) + 9 * Math.cos(i),
    y: home(Math.sin)(dot) + 9 * Math.sin(i),
  }));
  type Placed = (typeof nodes)[number];
  forceSimulation(nodes)
    .force("links", forceLink(links.map(([source, target]) => ({ source, target }))).strength(0.01))
    .force("apart", forceManyBody())
    .force("x", forceX<Placed>(home(Math.cos)).strength(0.25))
    .force("y", forceY<Placed>(home(Math.sin)).strength(0.25))
    .stop()
    .tick(80);
  const ends = links.map(([a, b]) => ({
    x1: nodes[a].x,
    y1: nodes[a].y,
    x2: nodes[b].x,
    y2: nodes[b].y,
  }));
  const lines = Plot.link(ends, {
    x1: "x1",
    y1: "y1",
    x2: "x2",
    y2: "y2",
    stroke: "#566171",
    strokeOpacity: Math.min(0.5, 6 / Math.sqrt(links.length)),
    strokeWidth: 0.6,
  });
  return Plot.plot({ ...SIZE, axis: null, inset: 10, marks: [lines, dotsMark(nodes)] });
}

function extent({ steps }: Report, axis: "x" | "y"): [number, number] {
  const values = steps.flatMap(({ dots, microClusters = [] }) =>
    [...dots, ...microClusters].map((dot) => dot[axis]),
  );
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}

/** All steps share their axes. */
export function scatter(report: Report, step: Step): Element {
  if (step.links) return network(step);
  const [x, y] = [extent(report, "x"), extent(report, "y")];
  const tiles = step.tiles?.map(({ x1, x2, y1, y2 }) => ({
    x1: x1 ?? x[0],
    x2: x2 ?? x[1],
    y1: y1 ?? y[0],
    y2: y2 ?? y[1],
  }));
  return Plot.plot({
    ...SIZE,
    inset: 14,
    marginLeft: 56,
    marginTop: 28,
    marginBottom: 40,
    x: { domain: x, label: report.axes[0], grid: !tiles },
    y:
      report.axes[1] === null ? { axis: null } : { domain: y, label: report.axes[1], grid: !tiles },
    r: { range: [3, 30] },
    marks: [
      dotsMark(step.dots),
      tiles &&
        Plot.rect(tiles, {
          x1: "x1",
          x2: "x2",
          y1: "y1",
          y2: "y2",
          stroke: "#1c2430",
          strokeOpacity: 0.5,
        }),
      step.microClusters &&
        Plot.dot(step.microClusters, {
          x: "x",
          y: "y",
          r: "weight",
          stroke: "#1c2430",
          strokeWidth: 1.5,
        }),
    ],
  });
}
