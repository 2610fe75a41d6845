import { isWanted } from "@shoal/bench";
import { reportKernels } from "./kernels.js";
import { reportStartUp } from "./start-up.js";

if (isWanted("Start-up: an import and 100 points")) reportStartUp();
if (isWanted("Kernels: share of one core's peak")) await reportKernels();
