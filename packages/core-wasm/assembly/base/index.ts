export { divideOwner, fillLabels, renameLabels } from "./labels";
export { countBelow } from "./magnitudes";
export { inspect, normalize, rescale, rowNorms } from "./rows";
export { clear, addTo, heapBase } from "./runtime";
export { toSphere } from "./sphere";
