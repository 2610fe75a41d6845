/** Strings become text nodes, so nothing that a user wrote is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function card(title: string, wide: boolean, ...children: Node[]): HTMLElement {
  return element(
    "section",
    { className: wide ? "card wide" : "card" },
    element("h2", {}, title),
    ...children,
  );
}

export const note = (text: string): HTMLElement => element("p", { className: "note" }, text);

export function field(name: string, ...controls: Node[]): HTMLElement {
  return element("label", {}, element("span", {}, name), ...controls);
}

export const pageData = (): unknown =>
  JSON.parse(document.querySelector("#data")?.textContent ?? "null");

const PALETTE = [
  "#4269d0",
  "#efb118",
  "#ff725c",
  "#3ca951",
  "#a463f2",
  "#6cc5b0",
  "#ff8ab7",
  "#9c6b4e",
  "#97bbf5",
  "#a3195b",
];

export const NOISE = -1;

/** No cluster is grey. */
const NOISE_COLOUR = "#adadad";

export const nameOf = (cluster: number): string =>
  cluster === NOISE ? "noise" : `cluster ${cluster}`;

/** A cluster has one colour in all charts and steps. Beyond the palette, hues turn by the golden angle. */
export const colourOf = (cluster: number): string =>
  (cluster === NOISE ? NOISE_COLOUR : PALETTE[cluster]) ??
  `hsl(${Math.round(cluster * 137.5) % 360}, 60%, ${40 + 10 * (cluster % 3)}%)`;
