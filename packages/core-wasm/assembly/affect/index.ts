export { clusterMoments } from "./moments";
