import { expect, it } from "vitest";
import { atEveryCount, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { range } from "./machine.js";
import { dot, sum } from "./scalar.js";

const CLUSTERS = 3;

/** Graphs with loops, and with nodes of every degree from 0. The chunk leaves out the first nodes. */
function onEveryGraph(test) {
  for (const density of [0.2, 0.6, 1]) {
    atEveryCount(({ count, random }) => {
      const start = count % 4;
      const nodes = range(0, start + count - 1);
      const positive = () => 0.1 + random.next();
      const rows = nodes
        .slice(start)
        .map(() => nodes.map(() => (random.next() < density ? positive() : 0)));
      const chunk = machine.chunk(rows, { single: false, sparse: true }, start);
      const [masses, labels] = [nodes.map(positive), nodes.map(() => random.below(CLUSTERS))];
      test({ count, start, nodes, rows, chunk, masses, labels, random });
    });
  }
}

const linksInto = (row, labels, cluster) => sum(row.filter((_, j) => labels[j] === cluster));

it("weighLinks multiplies each link by the mean of its ends' factors", () =>
  onEveryGraph(({ start, nodes, rows, chunk, masses: left, random }) => {
    const right = nodes.map(random.next);
    machine.call("weighLinks", chunk, { left: f64(left), right: f64(right) });
    const weighed = rows.map((row, i) =>
      row.map((link, j) => (link * (left[start + i] * right[j] + right[start + i] * left[j])) / 2),
    );
    expectClose(chunk.values, weighed.flat().filter(Boolean));
  }));

it("positiveLinks, sumLinks and sumLinksBetween equal scalar sums", () =>
  onEveryGraph(({ count, start, rows, chunk, masses, labels }) => {
    const out = machine.dirty(Float64Array, count);
    machine.call("positiveLinks", chunk, { masses: f64(masses), baseline: 0.9, out });
    expectClose(
      out,
      rows.map((row, i) =>
        sum(row.map((link, j) => Math.max(0, link - 0.9 * masses[start + i] * masses[j]))),
      ),
    );

    machine.call("sumLinks", chunk, { x: f64(masses), out });
    expectClose(
      out,
      rows.map((row) => dot(row, masses)),
    );

    const [clusters, sums] = [range(0, CLUSTERS - 1), zeros(CLUSTERS ** 2)];
    machine.call("sumLinksBetween", chunk, { labels: i32(labels), k: CLUSTERS, sums });
    const between = (a, b) =>
      sum(rows.map((row, i) => (labels[start + i] === a ? linksInto(row, labels, b) : 0)));
    expectClose(
      sums,
      clusters.map((a) => clusters.map((b) => between(a, b))),
    );
  }));

it("confineLinks puts the links within a group first, for sumLinks and outsideNeighbours", () =>
  onEveryGraph(({ count, start, nodes, rows, chunk, masses, labels, random }) => {
    const groups = labels.map((label) => label - 1);
    const counts = machine.dirty(Int32Array, count);
    machine.call("confineLinks", chunk, { groups: i32(groups), counts });
    const confined = rows.map((row, i) =>
      nodes.filter(
        (j) => row[j] && j !== start + i && groups[j] >= 0 && groups[j] === groups[start + i],
      ),
    );
    expect([...counts]).toEqual(confined.map((own) => own.length));
    let at = 0;
    rows.forEach((row, i) => {
      const linked = nodes.filter((j) => row[j]);
      const stored = [...chunk.indices.subarray(at, at + linked.length)];
      expect(stored.slice(0, counts[i])).toEqual(confined[i]);
      expect(stored.toSorted((a, b) => a - b)).toEqual(linked);
      expectClose(
        chunk.values.subarray(at, (at += linked.length)),
        stored.map((j) => row[j]),
        0,
      );
    });

    const sums = machine.dirty(Float64Array, count);
    machine.call("sumLinks", chunk, {
      x: f64(masses),
      counts,
      groups: i32(groups.slice(start)),
      wanted: machine.put(Uint8Array.of(0, 1)),
      out: sums,
    });
    expectClose(
      sums,
      confined.map((own, i) =>
        groups[start + i] === 1 ? sum(own.map((j) => rows[i][j] * masses[j])) : 0,
      ),
    );

    const [roots, out] = [nodes.map(() => random.below(2)), machine.dirty(Int32Array, count)];
    machine.call("outsideNeighbours", chunk, { counts, roots: i32(roots), out });
    expect([...out]).toEqual(
      confined.map((own, i) => own.find((j) => roots[j] !== roots[start + i]) ?? -1),
    );
  }));

it.each([false, true])("nominateClusters names the best other cluster, with regions %s", (fenced) =>
  onEveryGraph(({ count, start, nodes, rows, chunk, masses, labels, random }) => {
    const [clusters, baseline] = [range(0, CLUSTERS - 1), 0.5];
    const totals = clusters.map((c) => linksInto(masses, labels, c));
    const regions = nodes.map(() => (fenced ? random.below(2) : 0));
    const [targets, weights] = [
      machine.dirty(Int32Array, count),
      machine.dirty(Float64Array, count),
    ];
    machine.call("nominateClusters", chunk, {
      labels: i32(labels),
      ...(fenced && { regions: i32(regions) }),
      k: CLUSTERS,
      masses: f64(masses),
      totals: f64(totals),
      baseline,
      targets,
      weights,
      scratch: machine.dirty(Float64Array, CLUSTERS),
    });
    rows.forEach((row, i) => {
      const near = row.map((link, j) => (regions[j] === regions[start + i] ? link : 0));
      const links = clusters.map((c) => linksInto(near, labels, c));
      const gain = (c) => links[c] - baseline * masses[start + i] * totals[c];
      const [best = -1] = clusters
        .filter((c) => c !== labels[start + i] && links[c] > 0)
        .sort((a, b) => gain(b) - gain(a));
      expectClose([targets[i], weights[i]], [best, links[best] ?? 0]);
    });
  }),
);

it("sumPieceLinks sums the links that leave each node's piece", () =>
  onEveryGraph(({ count, start, nodes, rows, chunk, labels, random }) => {
    const pieces = labels.map((label) => 2 * label + random.below(2));
    const targets = nodes.map(() => random.below(CLUSTERS + 1) - 1);
    const [inside, outside] = [0, 1].map(() => machine.dirty(Float64Array, count));
    machine.call("sumPieceLinks", chunk, {
      pieces: i32(pieces),
      labels: i32(labels),
      targets: i32(targets),
      inside,
      outside,
    });
    rows.forEach((row, i) => {
      const leaving = row.map((link, j) => (pieces[j] === pieces[start + i] ? 0 : link));
      expectClose(
        [inside[i], outside[i]],
        [labels, targets].map((wanted) => linksInto(leaving, labels, wanted[start + i])),
      );
    });
  }));

it("offerMoves offers each node the linked cluster of greatest gain", () =>
  onEveryGraph(({ count, start, rows, chunk, masses, labels }) => {
    const [clusters, baseline] = [range(0, CLUSTERS - 1), 0.5];
    const totals = clusters.map((c) => linksInto(masses, labels, c));
    const targets = machine.dirty(Int32Array, count);
    const [inside, outside] = [0, 1].map(() => machine.dirty(Float64Array, count));
    machine.call("offerMoves", chunk, {
      labels: i32(labels),
      k: CLUSTERS,
      masses: f64(masses),
      totals: f64(totals),
      baseline,
      targets,
      inside,
      outside,
      scratch: machine.dirty(Float64Array, CLUSTERS),
    });
    rows.forEach((row, i) => {
      const [own, mass] = [labels[start + i], masses[start + i]];
      const links = clusters.map((c) => linksInto(row.with(start + i, 0), labels, c));
      const gain = (c) => links[c] - baseline * mass * (totals[c] - (c === own ? mass : 0));
      const best = clusters.reduce((a, c) => (links[c] > 0 && gain(c) > gain(a) ? c : a), own);
      expectClose([targets[i], inside[i], outside[i]], [best, links[own], links[best]]);
    });
  }));
