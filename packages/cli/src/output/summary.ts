import type { Id } from "@shoal/data";
import { listNames } from "@shoal/io/internal";
import type { Finding, Printer } from "./printer.js";
import { counted, printable, showEvent, showNumber, showQuality, showTable } from "./wording.js";

/** The results' scalar figures, in the order shown. */
const FIGURES = {
  inertia: "inertia",
  fitness: "fitness",
  forgettingFactor: "forgetting factor",
  snapshotQuality: "snapshot quality",
  temporalQuality: "temporal quality",
  temporalCost: "temporal cost",
};

const SHOWN = { columns: 6, clusters: 40, examples: 4, movers: 12 };

export function figuresOf(outcome: object): [string, number][] {
  return Object.entries(FIGURES).flatMap(([field, name]) => {
    const value = (outcome as Record<string, unknown>)[field];
    return typeof value === "number" ? [[name, value] as [string, number]] : [];
  });
}

export function headline({ heading, part, outcome }: Finding): string {
  const parts = [
    `${counted(outcome.labels.length || part.size, "object")} in ${counted(outcome.k, "cluster")}`,
  ];
  for (const [name, value] of figuresOf(outcome)) parts.push(`${name} ${showNumber(value)}`);
  if (outcome.components && outcome.components > 1)
    parts.push(counted(outcome.components, "component"));
  if (outcome.converged === false)
    parts.push(`not converged after ${counted(outcome.iterations ?? 0, "iteration")}`);
  return `${heading.temporal ? `${heading.roles.time ?? "step"} ${part.time}` : heading.algorithm}: ${parts.join(", ")}`;
}

/** Each cluster's objects, by ascending label. */
export function membersByLabel(labels: Int32Array): [number, number[]][] {
  const members = new Map<number, number[]>();
  labels.forEach((label, object) => {
    const known = members.get(label);
    if (known) known.push(object);
    else members.set(label, [object]);
  });
  return [...members].sort(([a], [b]) => a - b);
}

function clusterTable({ heading, part, outcome, ids }: Finding): string[] {
  const { centroids, clusters } = outcome;
  const columns = centroids && !part.sparse ? heading.columns.slice(0, SHOWN.columns) : [];
  const all = membersByLabel(outcome.labels);
  const rows = all.slice(0, SHOWN.clusters).map(([label, members]) => {
    const centroid = centroids?.[clusters ? clusters.indexOf(label) : label] ?? [];
    const cells = [
      String(label),
      showNumber(members.length),
      ...centroid.slice(0, columns.length).map(showNumber),
    ];
    return ids
      ? [
          ...cells,
          listNames(
            members.map((object) => String(ids[object])),
            SHOWN.examples,
          ),
        ]
      : cells;
  });
  const lines = showTable(
    [["cluster", "size", ...columns, ...(ids ? ["members"] : [])], ...rows],
    ids !== undefined,
  );
  return all.length > rows.length
    ? [...lines, `  and ${counted(all.length - rows.length, "more cluster")}`]
    : lines;
}

function moves(before: ReadonlyMap<Id, number>, ids: readonly Id[], labels: Int32Array): string[] {
  const routes = new Map<string, string[]>();
  ids.forEach((id, object) => {
    const from = before.get(id);
    if (from === undefined || from === labels[object]) return;
    const route = `${from} → ${labels[object]}`;
    if (!routes.has(route)) routes.set(route, []);
    routes.get(route)?.push(String(id));
  });
  if (routes.size === 0) return ["  nobody moved"];
  return [...routes]
    .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
    .map(([route, movers]) => `  moved ${route}: ${listNames(movers, SHOWN.movers)}`);
}

/** A line or two for each part; if `detailed`, also its clusters and who moved between them. */
export function summaryPrinter(
  write: (text: string) => Promise<void> | void,
  detailed: boolean,
): Printer {
  let steps = 0;
  let before: Map<Id, number> | undefined;
  return {
    add(finding) {
      const { outcome, ids, quality } = finding;
      const lines = [headline(finding)];
      if (detailed) lines.push(...clusterTable(finding));
      const shownTerms = outcome.topTerms?.slice(0, SHOWN.clusters) ?? [];
      lines.push(...shownTerms.map((terms, label) => `  cluster ${label}: ${terms.join(", ")}`));
      // On a first step every cluster is born, which is no news.
      const events = outcome.events ?? [];
      const allNew = events.length === outcome.k && events.every((event) => event.type === "born");
      if (!allNew) lines.push(...events.map((event) => `  ${showEvent(event)}`));
      if (detailed && ids && finding.heading.temporal) {
        if (before) lines.push(...moves(before, ids, outcome.labels));
        before = new Map(ids.map((id, object) => [id, outcome.labels[object]]));
      }
      if (quality) lines.push(`  ${showQuality(quality)}`);
      return write(`${detailed && steps++ > 0 ? "\n" : ""}${printable(lines.join("\n"))}\n`);
    },
    finish: (quality) =>
      quality ? write(`mean over the steps: ${showQuality(quality)}\n`) : undefined,
  };
}
