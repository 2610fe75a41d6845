import type { Report } from "../src/report/model.js";
import { card, element, field, note, pageData } from "./elements.js";
import { gaussian } from "./gaussians.js";
import { viewOf } from "./view.js";

const algorithms = pageData() as { name: string; needsK: boolean }[];
const choice = (names: string[]): HTMLSelectElement =>
  element("select", {}, ...names.map((name) => new Option(name)));

const source = choice(["A CSV file", "Two Gaussians in 1D", "Two Gaussians in 2D"]);
source.selectedIndex = 2;
const algorithm = choice(algorithms.map(({ name }) => name));
const k = element("input", { type: "number", min: "1", value: "2" });
const kField = field("Clusters", k);
const picker = element("input", { type: "file", accept: ".csv,.tsv,.txt" });
const columns = element("input", { placeholder: "all numeric ones" });
const [scale, drop] = [0, 1].map(() => element("input", { type: "checkbox" }));
const fileCard = card(
  "File",
  true,
  field("File", picker),
  field("Columns", columns),
  field("Standardise", scale),
  field("Drop gaps", drop),
);
const gaussians = [gaussian("First Gaussian", -3), gaussian("Second Gaussian", 3)];
const settings = card(
  "Settings",
  false,
  field("Data", source),
  field("Algorithm", algorithm),
  kField,
  note("Or drop a CSV file anywhere on the page."),
);
const form = element(
  "div",
  { className: "cards" },
  settings,
  fileCard,
  ...gaussians.map((own) => own.card),
);
const result = element("div", { id: "result", ariaLive: "polite" });
let pending: AbortController | undefined;

async function cluster(signal: AbortSignal): Promise<Node> {
  const dimensions = source.selectedIndex;
  fileCard.hidden = dimensions > 0;
  for (const own of gaussians) own.card.hidden = dimensions === 0;
  kField.hidden = !algorithms[algorithm.selectedIndex].needsK;

  const query = new URLSearchParams({ algorithm: algorithm.value, k: k.value });
  let body: File | string | undefined = picker.files?.[0];
  if (dimensions > 0) {
    body = [
      dimensions === 1 ? "x" : "x,y",
      ...gaussians.flatMap((own) => own.lines(dimensions)),
    ].join("\n");
  } else if (body) {
    query.set("name", body.name);
    query.set("columns", columns.value);
    if (scale.checked) query.set("scale", "");
    if (drop.checked) query.set("drop", "");
  } else {
    return note("Choose a file, or drop one here.");
  }
  const response = await fetch(`/cluster?${query}`, { method: "POST", body, signal });
  const answer = (await response.json()) as Report & { error?: string };
  if (!response.ok) throw new Error(answer.error);
  return viewOf(answer);
}

async function refresh(): Promise<void> {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  result.ariaBusy = "true";
  const view = await cluster(signal).catch((error: Error) =>
    element("p", { className: "error", role: "alert" }, error.message),
  );
  if (signal.aborted) return;
  result.replaceChildren(view);
  result.ariaBusy = "false";
}

form.addEventListener("input", () => void refresh());
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  if (!event.dataTransfer?.files.length) return;
  picker.files = event.dataTransfer.files;
  source.selectedIndex = 0;
  void refresh();
});
document.querySelector("main")?.append(element("h1", {}, "Shoal"), form, result);
void refresh();
