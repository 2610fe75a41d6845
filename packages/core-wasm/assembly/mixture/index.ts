export { mixtureExpectation, mixtureMoments } from "./expectation";
export { columnSpacings } from "./spacings";
