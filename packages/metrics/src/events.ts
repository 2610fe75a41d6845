/** What happened to clusters between two steps. */
export type ClusterEvent<Label = number> =
  | { readonly type: "born"; readonly cluster: Label }
  | { readonly type: "ended"; readonly cluster: Label }
  | { readonly type: "merged"; readonly from: Label[]; readonly into: Label }
  | { readonly type: "split"; readonly from: Label; readonly into: Label[] };

/** The clusters of two steps. One that goes on has the same label in both. */
export interface Transition<Label = number> {
  readonly before: readonly Label[];
  readonly after: readonly Label[];
  /** For an earlier cluster, the later one that took most of it, if any did. */
  readonly destinations: ReadonlyMap<Label, Label>;
  /** For a later cluster, the earlier one that supplied most of it, if any did. */
  readonly origins: ReadonlyMap<Label, Label>;
}

/** The groups of two or more labels that link to one target and are not all `lasting`. */
function gather<Label>(
  labels: readonly Label[],
  links: ReadonlyMap<Label, Label>,
  lasting: ReadonlySet<Label>,
): [Label, Label[]][] {
  const groups = new Map<Label, Label[]>();
  for (const label of labels) {
    if (!links.has(label)) continue;
    const target = links.get(label) as Label;
    groups.set(target, [...(groups.get(target) ?? []), label]);
  }
  return [...groups].filter(([, group]) => group.length > 1 && !group.every((l) => lasting.has(l)));
}

/** Every label that appears or disappears is named in an event. */
export function eventsOf<Label>(transition: Transition<Label>): ClusterEvent<Label>[] {
  const { before, after, destinations, origins } = transition;
  const [earlier, later] = [new Set(before), new Set(after)];
  const merges = gather(before, destinations, later);
  const splits = gather(after, origins, earlier);
  const explained = new Set([...merges, ...splits].flatMap(([one, many]) => [one, ...many]));
  const unexplained = (labels: readonly Label[], other: Set<Label>): Label[] =>
    labels.filter((label) => !other.has(label) && !explained.has(label));
  return [
    ...unexplained(before, later).map((cluster) => ({ type: "ended" as const, cluster })),
    ...merges.map(([into, from]) => ({ type: "merged" as const, from, into })),
    ...splits.map(([from, into]) => ({ type: "split" as const, from, into })),
    ...unexplained(after, earlier).map((cluster) => ({ type: "born" as const, cluster })),
  ];
}
