import type { Report } from "../src/report/model.js";
import { MOST_CLUSTERS, lineChart, sizeBars, splitTree, termLists } from "./charts.js";
import { NOISE, card, element, field, note } from "./elements.js";
import { flows } from "./flows.js";
import { scatter } from "./scatter.js";

function cardsOf(report: Report, current: number): HTMLElement[] {
  const { steps, time } = report;
  const step = steps[current];
  const { dots, objects, sizes, costs, tree, history, topTerms } = step;
  const k = sizes.filter(({ cluster }) => cluster !== NOISE).length;
  const remarks = [
    dots.length < objects &&
      `A sample of ${dots.length.toLocaleString("en")} of ${objects.toLocaleString("en")}.`,
    k < sizes.length && "Grey is noise, which is in no cluster.",
    step.links && "Each cluster's nodes are drawn together.",
    !step.links && report.axes[1] === null && "Points are spread upwards at random, to be seen.",
    step.tiles?.length && "The boxes are the tiles.",
    step.microClusters &&
      "Dots are the latest batch. Rings are micro-clusters, with areas by weight.",
  ].filter(Boolean);
  const cards = [
    card("Clusters", true, scatter(report, step), note(remarks.join(" "))),
    card(
      "Sizes",
      false,
      sizeBars(step),
      note(k > MOST_CLUSTERS ? `The ${MOST_CLUSTERS} largest of ${k}.` : ""),
    ),
  ];
  if (steps.length > 1)
    cards.push(
      card(
        steps.some((own) => own.flows.length > 0) ? "Flows between clusters" : "Sizes over time",
        true,
        flows(steps, current),
      ),
    );
  const factors = steps.flatMap(({ forgettingFactor }, i): [number, number][] =>
    forgettingFactor === undefined ? [] : [[i, forgettingFactor]],
  );
  if (factors.length > 1) {
    const x = {
      label: time,
      tickFormat: (i: number) => steps[i].time.slice(-10).replace(/^-?\d*T|:00Z$/g, ""),
    };
    cards.push(
      card(
        "Forgetting factor",
        false,
        lineChart(factors, current, x, { domain: [0, 1], label: "weight of the past" }),
      ),
    );
  }
  if (costs)
    cards.push(
      card(
        "Cost by number of clusters",
        false,
        lineChart(
          costs.map(({ k, cost }) => [k, cost]),
          k,
          { label: "k" },
          { label: "alignment cost" },
        ),
      ),
    );
  if (history)
    cards.push(
      card(
        "Convergence",
        false,
        lineChart(
          [...history.entries()],
          history.length - 1,
          { label: "iteration" },
          { label: "best fitness" },
        ),
      ),
    );
  if (topTerms?.length) cards.push(card("Top terms", true, ...termLists(step)));
  if (tree?.children)
    cards.push(
      card(
        "Split tree",
        true,
        splitTree(tree),
        note("Each split shows its gain, as a share of all positive dependence."),
      ),
    );
  return cards;
}

/** The whole report, with a slider if it has steps. */
export function viewOf(report: Report): HTMLElement {
  const { steps, time = "", omitted } = report;
  if (steps.length === 0) return note("There were no rows to cluster.");
  const body = element("div", {});
  const slider = element("input", { type: "range", min: "0", max: String(steps.length - 1) });
  const output = element("output", {});
  const draw = (): void => {
    const current = slider.valueAsNumber;
    const step = steps[current];
    output.value = step.time;
    body.replaceChildren(
      element("p", { className: "headline" }, step.headline),
      ...step.notes.map(note),
      element("div", { className: "cards" }, ...cardsOf(report, current)),
    );
  };
  slider.value = slider.max;
  slider.addEventListener("input", draw);
  draw();
  const control = Object.assign(field(time, slider, output), {
    className: "slider",
    hidden: steps.length === 1,
  });
  return element(
    "div",
    {},
    control,
    ...(omitted > 0 ? [note(`The first ${omitted} steps are left out.`)] : []),
    body,
  );
}
