// `npm start` runs the Gapminder example, and `npm start -- ARGS` runs `shoal ARGS`.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, turbo, userFolder } from "./setup.js";

turbo(["build", "--filter=@shoal/cli"], { quiet: true });
process.chdir(userFolder);

if (process.argv.length === 2) {
  console.log("Gapminder's countries from 1955 to 2005, by fertility and life expectancy\n");
  process.argv.push(
    "evolutionary-kmeans",
    join(root, "node_modules/vega-datasets/data/gapminder.json"),
    ..."-k 4 --id country --time year --columns fertility,life_expect".split(" "),
    ..."--scale --summary --report gapminder.html".split(" "),
  );
  process.once(
    "exit",
    (status) => status === 0 && console.log("\nOpen gapminder.html for the pictures."),
  );
}
await import(pathToFileURL(join(root, "packages/cli/bin/shoal.js")).href);
