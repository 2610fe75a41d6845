import type { Report } from "../src/report/model.js";
import { element, pageData } from "./elements.js";
import { viewOf } from "./view.js";

const report = pageData() as Report;
document.title = `${report.file} by ${report.algorithm}`;
document.querySelector("main")?.append(element("h1", {}, document.title), viewOf(report));
