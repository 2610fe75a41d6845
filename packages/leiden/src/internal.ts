// For Shoal's own packages. Anything here may change in any release.
export { type Communities, type CommunityOptions, findCommunities } from "./communities.js";
export { type Network, loadNetwork, networkOfRows } from "./network.js";
export { type SearchOptions, commonGroups, searchCommunities } from "./search.js";
