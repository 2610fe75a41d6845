// Clusters as stacked bars at each step, and ribbons for the objects that go from one to the next.
import * as Plot from "@observablehq/plot";
import type { Step } from "../src/report/model.js";
import { NOISE, colourOf, nameOf } from "./elements.js";

const SHOWN_STEPS = 12;
const HALF_BAR = 0.07;

/** Where each cluster's bar starts. */
function stack({ sizes }: Step, gap: number): Map<number, number> {
  let top = 0;
  return new Map(sizes.map(({ cluster, size }) => [cluster, (top += size + gap) - size - gap]));
}

/** Noise is stacked last. */
const rank = (cluster: number): number => (cluster === NOISE ? 2 ** 31 : cluster);

function ribbons(before: Step, step: Step, x: number, gap: number): object[] {
  const [leaving, arriving] = [stack(before, gap), stack(step, gap)];
  const take = (tops: Map<number, number>, cluster: number, size: number): number => {
    const top = tops.get(cluster) ?? 0;
    tops.set(cluster, top + size);
    return top;
  };
  return step.flows
    .toSorted((a, b) => rank(a.from) - rank(b.from) || rank(a.to) - rank(b.to))
    .flatMap(({ from, to, size }) => {
      const shared = {
        key: `${x} ${from} ${to}`,
        colour: colourOf(from),
        opacity: from === to ? 0.25 : 0.7,
        title: `${size} from ${nameOf(from)} to ${nameOf(to)}`,
      };
      const ends = [
        [x - 1 + HALF_BAR, take(leaving, from, size)],
        [x - HALF_BAR, take(arriving, to, size)],
      ];
      return ends.map(([at, y1]) => ({ ...shared, x: at, y1, y2: y1 + size }));
    });
}

export function flows(all: readonly Step[], current: number): Element {
  const first = Math.max(0, Math.min(current - SHOWN_STEPS / 2, all.length - SHOWN_STEPS));
  const steps = all.slice(first, first + SHOWN_STEPS);
  const gap = Math.max(
    ...steps.map(
      ({ sizes }) => (0.15 * sizes.reduce((sum, { size }) => sum + size, 0)) / sizes.length,
    ),
  );
  const bars = steps.flatMap((step, x) => {
    const tops = stack(step, gap);
    return step.sizes.map(({ cluster, size }) => {
      const y1 = tops.get(cluster) ?? 0;
      return {
        x1: x - HALF_BAR,
        x2: x + HALF_BAR,
        y1,
        y2: y1 + size,
        colour: colourOf(cluster),
        title: `${nameOf(cluster)}: ${size}`,
      };
    });
  });
  const every = Math.ceil(
    (steps.length * Math.max(...steps.map(({ time }) => time.length + 2))) / 100,
  );
  return Plot.plot({
    width: 720,
    height: 250,
    marginLeft: 30,
    marginRight: 30,
    x: {
      ticks: [...steps.keys()].filter((x) => x % every === 0),
      tickFormat: (x: number) => steps[x].time,
      label: null,
      domain: [-0.4, steps.length - 0.6],
    },
    y: { axis: null, reverse: true, inset: 6 },
    opacity: { type: "identity" },
    marks: [
      Plot.rectX([current - first], {
        x1: (x: number) => x - 0.25,
        x2: (x: number) => x + 0.25,
        fill: "#e3e7ee",
      }),
      Plot.areaY(
        steps.slice(1).flatMap((step, i) => ribbons(steps[i], step, i + 1, gap)),
        {
          x: "x",
          y1: "y1",
          y2: "y2",
          z: "key",
          fill: "colour",
          fillOpacity: "opacity",
          title: "title",
          curve: "bump-x",
        },
      ),
      Plot.rect(bars, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: "colour", title: "title" }),
    ],
  });
}
