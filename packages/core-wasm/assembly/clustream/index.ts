export { absorb, admit } from "./micro-clusters";
export { summariseRecords, summariseRows } from "./summary";
