export { ShoalError, type Graph } from "@shoal/data";
