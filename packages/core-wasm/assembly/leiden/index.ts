export { leidenAggregate } from "./aggregation";
export { leidenMove } from "./moving";
export { leidenRefine } from "./refinement";
