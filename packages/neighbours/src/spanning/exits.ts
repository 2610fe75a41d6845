// The search for edges that leave a component, for each kind of rows.
import { leafCount, outsideScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import {
  type Gathered,
  type Rows,
  type Table,
  type Workspace,
  scratch,
  whole,
} from "@shoal/engine/internal";
import { squaredNorms } from "@shoal/linalg/internal";
import type { Lists } from "../lists.js";
import { postingsOf, workOf } from "../postings.js";
import type { ExitSearch, Exits, Forest } from "./forest.js";
import type { NearestAmong } from "./nearest-among.js";

interface ExitTables {
  readonly queries: Table<Int32Array>;
  readonly targets: Table<Int32Array>;
  readonly floors: Table<Float64Array>;
}

function inTables(work: Workspace, pass: (tables: ExitTables) => Promise<unknown>): ExitSearch {
  return async (queries, floors) => {
    const tables = {
      queries: await work.tableOf(queries),
      targets: work.table(Int32Array, queries.length),
      floors: await work.tableOf(floors),
    };
    await pass(tables);
    const exits = {
      targets: await work.read(tables.targets),
      floors: await work.read(tables.floors),
    };
    for (const table of Object.values(tables)) table.release();
    return exits;
  };
}

/** The forest's nodes are the positions in the k-d tree. */
export function treeExits(
  work: Workspace,
  nodes: Table<Float64Array>,
  columns: number,
  forest: Forest,
): ExitSearch {
  const size = forest.order.length;
  const cost = Math.min(size, 64 * 2 ** (columns / 2)) * columns;
  return inTables(work, async (tables) => {
    const [components, cores] = [
      await work.tableOf(forest.components),
      await work.tableOf(forest.cores),
    ];
    const nodeComponents = work.table(Int32Array, 1, 2 * leafCount(size));
    const nodeCores = work.table(Float64Array, 1, 2 * leafCount(size));
    const points = { nodes: whole(nodes), components: whole(components), cores: whole(cores) };
    await work.run("labelTree", 1, 4 * size, { ...points, nodeComponents, nodeCores });
    await work.run("searchOutside", tables.queries.rows, cost, {
      ...points,
      nodeComponents: whole(nodeComponents),
      nodeCores: whole(nodeCores),
      bounds: forest.bounds.subarray(0, forest.count),
      ...tables,
      scratch: scratch(outsideScratchBytes(columns)),
    });
    for (const table of [components, cores, nodeComponents, nodeCores]) table.release();
  });
}

export async function sparseExits(
  gathered: Required<Gathered>,
  forest: Forest,
): Promise<ExitSearch> {
  const { work, rows, indptr, indices, values } = gathered;
  const { order, components, cores } = forest;
  const norms = await squaredNorms(work, rows);
  const postings = await postingsOf(gathered, order.slice().sort());
  const cost = 4 * (workOf(postings) / order.length + order.length) + rows.rows;
  return inTables(work, (tables) =>
    work.run("scanOutside", tables.queries.rows, cost, {
      indptr: whole(indptr),
      columnIndices: whole(indices),
      values: whole(values),
      single: Number(values.type.BYTES_PER_ELEMENT === 4),
      norms,
      rows: rows.rows,
      starts: postings.starts,
      postedRows: postings.rows,
      postedValues: postings.values,
      order,
      size: order.length,
      components,
      cores,
      ...tables,
      scratch: scratch(8 * rows.rows),
    }),
  );
}

/**
 * Components up to this size search together, among all nodes, with lists that reach past their own
 * members. A larger one searches by itself, among the nodes outside it.
 */
const SMALL_COMPONENT = 32;

/** The nearest node outside may have a large core distance, so a few more are listed. */
const FIRST_COUNT = 4;

/** Wide dense rows. A query's list of nearest nodes grows until no node beyond it can give a shorter edge. */
export function denseExits(rows: Rows, nearest: NearestAmong, forest: Forest): ExitSearch {
  const { order, components, cores, signal } = forest;
  const nodes = new Int32Array(rows.rows);
  order.forEach((row, node) => (nodes[row] = node));
  // A node whose core distance reaches the forest's limit takes no edge, and would only lengthen the lists.
  const ascending = order.filter((_, node) => cores[node] < forest.limit).sort();

  return async (queries, floors) => {
    const exits: Exits = {
      targets: new Int32Array(queries.length).fill(-1),
      floors: floors.slice(),
    };
    const bounds = forest.bounds.slice(0, forest.count);

    /** Reads one list, and says whether the query needs a longer one. */
    const read = (
      slot: number,
      lists: Lists,
      first: number,
      end: number,
      isAll: boolean,
    ): boolean => {
      const node = queries[slot];
      const own = components[node];
      let [shortest, target] = [Infinity, -1];
      for (let at = first; at < end; at++) {
        const other = nodes[lists.indices[at]];
        const length = forest.lengthOf(node, other, lists.distances[at]);
        if (components[other] !== own && length < shortest) [shortest, target] = [length, other];
      }
      const beyond = isAll ? Infinity : Math.max(cores[node], lists.distances[end - 1]);
      exits.floors[slot] = Math.min(shortest, beyond);
      if (shortest > beyond) return beyond < bounds[own];
      exits.targets[slot] = target;
      bounds[own] = Math.min(bounds[own], shortest);
      return false;
    };

    const groups = new Map<number, number[]>();
    await inSlices(queries.length, 32, signal, (start, end) => {
      for (let slot = start; slot < end; slot++) {
        const component = components[queries[slot]];
        const key = forest.sizes[component] > SMALL_COMPONENT ? component : -1;
        if (!groups.get(key)?.push(slot)) groups.set(key, [slot]);
      }
    });
    for (const [key, slots] of groups) {
      const members = new Int32Array(ascending.length - (key < 0 ? 0 : forest.sizes[key]));
      let filled = 0;
      await inSlices(ascending.length, 4, signal, (start, end) => {
        for (let i = start; i < end; i++)
          if (components[nodes[ascending[i]]] !== key) members[filled++] = ascending[i];
      });
      const most = members.length - (key < 0 ? 1 : 0);
      if (most === 0) continue;
      let wanted = FIRST_COUNT + (key < 0 ? SMALL_COMPONENT : 0);
      for (let open = slots; open.length > 0; wanted *= 4) {
        const [asked, count] = [open, Math.min(wanted, most)];
        const askedRows = Int32Array.from(asked, (slot) => order[queries[slot]]);
        const lists = await nearest(askedRows, members, count);
        const unsettled: number[] = [];
        await inSlices(asked.length, 8 * count, signal, (start, end) => {
          for (let i = start; i < end; i++)
            if (read(asked[i], lists, i * count, (i + 1) * count, count === most))
              unsettled.push(asked[i]);
        });
        open = unsettled.filter((slot) => exits.floors[slot] < bounds[components[queries[slot]]]);
      }
    }
    return exits;
  };
}
