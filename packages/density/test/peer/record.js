// Rewrites recorded.json. Run it as `node test/peer/record.js PYTHON`, where PYTHON has scikit-learn.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { URL, fileURLToPath } from "node:url";
import { DBSCAN_CASES, HDBSCAN_CASES } from "./cases.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const input = JSON.stringify({ hdbscan: HDBSCAN_CASES, dbscan: DBSCAN_CASES });
writeFileSync(here("recorded.json"), execFileSync(process.argv[2], [here("record.py")], { input }));
