export { ShoalError } from "@shoal/data";
