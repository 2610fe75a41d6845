export { labelTree, searchOutside } from "./outside";
export { scanOutside } from "./postings";
