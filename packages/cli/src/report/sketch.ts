// Gathers what a report shows while a run goes on, in bounded memory.
import { type Id, Random } from "@shoal/data";
import { NOISE } from "@shoal/metrics/internal";
import type { Part } from "../command.js";
import type { InputNotes } from "../input/input.js";
import { membersByLabel, noiseAmong } from "../output/members.js";
import type { Finding, Heading } from "../output/printer.js";
import { choiceLines, headline, isAllBirths, qualityLines } from "../output/summary.js";
import { showEvent } from "../output/wording.js";
import type { Extras, Report, Step } from "./model.js";
import { type Projection, type Row, projectionOf } from "./projection.js";

const MOST = { dots: 5000, nodes: 800, links: 3000, allDots: 40_000, steps: 400, fittedRows: 3000 };

interface Sampled {
  readonly row: Row;
  readonly cluster: number;
  readonly strength?: number;
  readonly name?: string;
}

interface Draft extends Omit<Step, "dots" | "microClusters" | "tiles"> {
  sample: Sampled[];
  readonly microClusters?: readonly { readonly centroid: number[]; readonly weight: number }[];
  readonly tiles?: readonly { readonly lower: number[]; readonly upper: number[] }[];
}

function rowOf({ points, sparse }: Part, row: number): Row {
  if (!sparse)
    return { values: points?.data.slice(row * points.columns, (row + 1) * points.columns) ?? [] };
  const [start, end] = [sparse.indptr[row], sparse.indptr[row + 1]];
  return { values: sparse.values.slice(start, end), indices: sparse.indices.slice(start, end) };
}

function linksAmong({ graph }: Part, chosen: readonly Id[], random: Random): Step["links"] {
  if (!graph) return undefined;
  const places = new Map(chosen.map((id, place) => [id, place]));
  const pairs = new Set<number>();
  for (const [source, target] of graph.edges) {
    const [a, b] = [places.get(source), places.get(target)];
    if (a !== undefined && b !== undefined && a !== b)
      pairs.add(Math.min(a, b) * chosen.length + Math.max(a, b));
  }
  const all = [...pairs];
  return Array.from(
    random.sample(all.length, Math.min(all.length, MOST.links)),
    (i) => [Math.floor(all[i] / chosen.length), all[i] % chosen.length] as const,
  );
}

function flowsFrom(
  before: ReadonlyMap<Id, number>,
  ids: readonly Id[],
  labels: Int32Array,
): Step["flows"] {
  const flows = new Map<string, { from: number; to: number; size: number }>();
  ids.forEach((id, object) => {
    const [from, to] = [before.get(id), labels[object]];
    if (from === undefined) return;
    const flow = flows.get(`${from} ${to}`) ?? { from, to, size: 0 };
    flows.set(`${from} ${to}`, flow);
    flow.size++;
  });
  return [...flows.values()];
}

function sizesOf(labels: Int32Array): Step["sizes"] {
  return [...membersByLabel(labels), [NOISE, noiseAmong(labels)] as const]
    .map(([cluster, members]) => ({ cluster, size: members.length }))
    .filter(({ size }) => size > 0);
}

function finished({ sample, microClusters, tiles, ...rest }: Draft, projection: Projection): Step {
  const place = (row: Row): { x: number; y: number } => {
    const { x, y } = projection.place(row);
    return { x: Number(x.toPrecision(12)), y: Number(y.toPrecision(12)) };
  };
  return {
    ...rest,
    dots: sample.map(({ row, ...dot }) => ({ ...place(row), ...dot })),
    microClusters: microClusters?.map(({ centroid, weight }) => ({
      ...place({ values: centroid }),
      weight,
    })),
    tiles: tiles
      ?.filter(({ lower }) => lower.length === 2)
      .map(({ lower, upper }) => {
        const [a, b] = [lower, upper].map((values) => place({ values }));
        return { x1: a.x, y1: a.y, x2: b.x, y2: b.y };
      }),
  };
}

export class Sketch {
  readonly #random = new Random(0);
  readonly #drafts: Draft[] = [];
  #quota = MOST.dots;
  #omitted = 0;
  /** A vocabulary may grow, so the latest is the widest. */
  #terms: readonly string[] | undefined;
  #before = new Map<Id, number>();
  #about: { heading: Heading; file: string } | undefined;

  /** `own` replaces what the finding would give. */
  add(finding: Finding, own: Partial<Draft> = {}): void {
    const { heading, part, outcome, ids } = finding;
    const { labels, strengths, events = [] } = outcome;
    const { forgettingFactor, costs, tree, history, topTerms, tiles } = outcome as Extras &
      Pick<Draft, "tiles">;
    const chosen = [
      ...this.#random.sample(
        labels.length,
        Math.min(labels.length, part.graph ? MOST.nodes : this.#quota),
      ),
    ];
    const isFirst = this.#about === undefined;
    this.#about ??= { heading, file: part.file };
    if (part.isText) this.#terms = part.columns;
    this.#drafts.push({
      forgettingFactor,
      costs,
      // Other methods have trees of other shapes, with an entry for each object.
      tree: tree && "size" in tree && Array.isArray(tree.children) ? tree : undefined,
      history,
      topTerms,
      tiles,
      time: String(part.time ?? ""),
      headline: headline(finding),
      notes: [
        ...choiceLines(finding),
        ...(isFirst && isAllBirths(outcome) ? [] : events.map(showEvent)),
        ...(outcome.warnings ?? []),
        ...qualityLines(finding),
      ],
      sizes: sizesOf(labels),
      flows: heading.temporal && ids ? flowsFrom(this.#before, ids, labels) : [],
      objects: labels.length,
      sample: chosen.map((object) => ({
        row: rowOf(part, object),
        cluster: labels[object],
        strength: strengths && Math.round(100 * strengths[object]) / 100,
        name: ids && String(ids[object]),
      })),
      links:
        ids &&
        linksAmong(
          part,
          chosen.map((object) => ids[object]),
          this.#random,
        ),
      ...own,
    });
    if (heading.temporal && ids)
      this.#before = new Map(ids.map((id, object) => [id, labels[object]]));
    this.#thin();
  }

  #thin(): void {
    const drafts = this.#drafts;
    const dots = (): number =>
      drafts.reduce(
        (count, { sample, links }) => count + sample.length + (links?.length ?? 0) / 4,
        0,
      );
    while (drafts.length > MOST.steps || (drafts[0].links && dots() > 4 * MOST.allDots))
      this.#omitted += drafts.splice(0, 1).length;
    if (drafts[0].links || dots() <= MOST.allDots) return;
    this.#quota = Math.ceil(MOST.allDots / drafts.length / 1.5);
    for (const draft of drafts)
      draft.sample = draft.sample.filter(
        () => this.#random.uniform() * draft.sample.length < this.#quota,
      );
  }

  /** All steps share one projection, so that a drift shows as one. */
  finish({ scale, moments }: InputNotes): Report {
    const { heading, file = "" } = this.#about ?? {};
    const rows = this.#drafts.flatMap(({ sample }) => sample.map(({ row }) => row));
    const stride = Math.ceil(rows.length / MOST.fittedRows);
    const projection = projectionOf(
      rows.filter((_, i) => i % stride === 0),
      this.#terms ?? heading?.columns ?? [],
      scale ? moments : undefined,
    );
    return {
      algorithm: heading?.algorithm ?? "",
      file: file.replace(/(^|, )[^,]*[\\/]/g, "$1"),
      time: heading?.temporal ? (heading.roles.time ?? "step") : undefined,
      axes: projection.axes,
      omitted: this.#omitted,
      steps: this.#drafts.map((draft) => finished(draft, projection)),
    };
  }
}
