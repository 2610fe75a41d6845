import { dep } from "@shoal/dep";

const edges = ["ab", "bc", "ca", "xy", "yz", "zx", "ax"].map((pair) => [...pair]);
const { ids, labels, tree } = await dep({ edges });
console.log(ids, labels, tree.gain);
