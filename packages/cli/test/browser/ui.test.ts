import { expect, it } from "vitest";
import { serve } from "../serve.js";
import { coloursOf, dotsOf, open } from "./browser.js";

const shows = (page, text) =>
  page.locator('#result[aria-busy="false"]', { hasText: text }).waitFor();

it("clusters two Gaussians as the sliders and the algorithm change", async () => {
  const page = await open((await serve()).url, "ui");
  await shows(page, "cluster: 600 objects in 2 clusters");
  await page.getByLabel("Algorithm").selectOption("kmeans");
  await shows(page, "kmeans: 600 objects in 2 clusters");
  await page.getByLabel("Data").selectOption("Two Gaussians in 1D");
  await page.getByLabel("Points").first().fill("100");
  await shows(page, /400 objects.*spread upwards/s);
  await page.getByLabel("Data").selectOption("Two Gaussians in 2D");
  await page.getByLabel("Algorithm").selectOption("stsc");
  await shows(page, "stsc: 400 objects in 2 clusters");
  expect([await dotsOf(page).count(), (await coloursOf(page)).size]).toEqual([400, 2]);
  expect(await page.getByLabel("Clusters").isVisible()).toBe(false);
});

it("clusters a dropped file, and names a bad cell", async () => {
  const page = await open((await serve()).url, "ui-file");
  const drop = (text) =>
    page.evaluate((content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], "sizes.csv"));
      document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }, text);
  await drop("w;h\n1,5;2\n1,6;\n9,5;8\n9,1;7\n");
  await shows(page, /sizes.csv, line 3, column "h"/);
  await page.getByLabel("Drop gaps").check();
  await shows(page, "3 objects in 2 clusters");
  expect(await dotsOf(page).count()).toBe(3);
});
