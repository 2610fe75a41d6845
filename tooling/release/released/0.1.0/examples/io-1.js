import { readTable } from "@shoal/io";
import { Readable } from "node:stream";

const source = {
  name: "example",
  bytes: Readable.from([Buffer.from("name;x\n007;1,5\nb;2,25\n")]),
};
const { points, columns, labels } = await readTable(source, { labels: { id: "name" } });
console.log(points, columns, labels.id);
