import { Pcm } from "@shoal/pcm";

const model = new Pcm({ k: 2, changeParameter: 0.5 });
await model.step({
  edges: [
    ["a", "b"],
    ["b", "c"],
    ["d", "e"],
    ["e", "f"],
  ],
});
const { ids, labels, temporalQuality } = await model.step({
  edges: [
    ["a", "c"],
    ["c", "d", 0.2],
    ["d", "f"],
  ],
});
console.log(ids, labels, temporalQuality);
