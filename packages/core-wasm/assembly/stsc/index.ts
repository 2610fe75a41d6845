export { measureAlignment, pivotAxes } from "./alignment";
