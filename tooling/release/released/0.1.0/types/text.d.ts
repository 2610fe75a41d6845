export { ShoalError, TfidfOptions, TfidfResult, tfidf, Vocabulary } from "./declarations.js";
