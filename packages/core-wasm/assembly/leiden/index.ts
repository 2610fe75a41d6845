export { leidenAggregate } from "./aggregation";
export { leidenIterate } from "./iteration";
export { leidenMove } from "./moving";
export { leidenRefine } from "./refinement";
