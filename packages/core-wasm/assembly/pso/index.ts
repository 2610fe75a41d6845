export { assignDocuments, packTerms } from "./documents";
export { inverseDistances, removalCosts, scoreSwarm, scoreSwarmPlainly } from "./swarm";
export { assignWeighted, learn } from "./weighting";
