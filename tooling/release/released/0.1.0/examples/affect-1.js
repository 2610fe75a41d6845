import { Affect } from "@shoal/affect";

const weeks = [
  [
    ["ann", "bo", 5],
    ["bo", "cy", 4],
    ["di", "ed", 6],
    ["ed", "flo", 3],
    ["cy", "di", 1],
  ],
  [
    ["ann", "cy", 4],
    ["bo", "cy", 5],
    ["di", "flo", 5],
    ["ann", "flo", 1],
  ],
];
const model = new Affect({ k: 2 });
for (const edges of weeks) {
  const { ids, labels, forgettingFactor, events } = await model.step({ edges });
  console.log(ids, labels, forgettingFactor, events);
}
