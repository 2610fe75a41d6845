export { ShoalError } from "@shoal/data";
export type { TfidfOptions } from "./options.js";
export { type TfidfResult, tfidf } from "./tfidf.js";
export { Vocabulary } from "./vocabulary.js";
