import { treeLength } from "../src/index.js";

/** A k-d tree of the points: its nodes, and the points' order in it. */
export function treeOf(machine, points, columns) {
  const f64 = (values) => machine.put(Float64Array.from(values));
  const [size, width] = [points.length, columns + (columns % 2)];
  const [order, nodes] = [
    machine.put(Int32Array.from(points.keys())),
    machine.dirty(Float64Array, treeLength(size, columns)),
  ];
  machine.call("buildTree", machine.counted(1), {
    source: f64(points.flatMap((point) => [...point, 0].slice(0, width))),
    sourceWidth: width,
    columns,
    size,
    order,
    nodes,
    scratch: machine.dirty(Float64Array, size * width),
  });
  return { order, nodes };
}
