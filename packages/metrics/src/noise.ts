/** The label of an object that is in no cluster. Only the number means that, and not "-1". */
export const NOISE = -1;
