import { isWanted } from "@shoal/bench";
import { reportKernels } from "./kernels.js";
import { reportLatency } from "./latency.js";
import { reportStartUp } from "./start-up.js";

if (isWanted("Start-up: an import and 100 points")) reportStartUp();
if (isWanted("Kernels: share of one core's peak")) await reportKernels();
if (isWanted("Latency: aborts, stalls and other calls")) await reportLatency();
