export { silhouetteBatch, silhouetteSum } from "./silhouette";
