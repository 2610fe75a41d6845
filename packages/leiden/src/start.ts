// The caller's starting labels, as numbers below the number of nodes.
import { ShoalError } from "@shoal/data";
import { IdIndex, inSlices, isId, isList, sequence, show } from "@shoal/data/internal";
import type { Subject } from "./input.js";
import type { LeidenStart } from "./options.js";

function invalidStart(fault: string, value: unknown): ShoalError {
  return new ShoalError("INVALID_OPTION", `init ${fault}`, { value, option: "init" });
}

/** A community is named after its first node. */
export async function startingLabels(
  init: LeidenStart,
  { adjacency: { size }, index, nodeOf }: Subject,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const count = nodeOf?.length ?? size;
  const { labels, ids } = isList(init) ? { labels: init, ids: undefined } : init;
  if (ids !== undefined && !isList(ids))
    throw invalidStart(`has the ids ${show(ids)}, not an array`, ids);
  if (ids && !index) throw invalidStart("has ids, but the input has none: pass its labels", ids);
  if (labels.length !== (ids?.length ?? count)) {
    const expected = ids ? `${ids.length} ids` : `${count} nodes`;
    throw invalidStart(`has ${labels.length} labels for ${expected}`, labels.length);
  }
  const start = sequence(size);
  const names = new IdIndex(labels.length);
  const firsts = new Int32Array(labels.length).fill(-1);
  let known = 0;
  await inSlices(labels.length, 32, signal, (first, end) => {
    for (let place = first; place < end; place++) {
      const label = labels[place];
      if (!isId(label))
        throw invalidStart(`has ${show(label)} at ${place}, not a number or a string`, label);
      let node = nodeOf?.[place] ?? place;
      if (ids && index) node = isId(ids[place]) ? index.find(ids[place]) : -1;
      known += Number(node >= 0);
      if (node < 0 || label === -1) continue;
      const name = names.add(label);
      if (firsts[name] < 0) firsts[name] = node;
      start[node] = firsts[name];
    }
  });
  if (ids && ids.length > 0 && known === 0)
    throw invalidStart(`has none of the graph's ids: its first is ${show(ids[0])}`, ids[0]);
  return start;
}
