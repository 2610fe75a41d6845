export { ShoalError, Points, bisectingKMeans, kmeans, BisectingKMeansOptions, IterationOptions, KMeansOptions, KMeansResult, Predictor } from "./declarations.js";
