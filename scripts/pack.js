// `npm run pack` builds the tarballs. `npm run install-into -- PROJECT NAME...` also installs those packages.
import { join, resolve } from "node:path";
import { root, turbo, userFolder } from "./setup.js";
import { install, pack, packageNames } from "./tarballs.js";

const [action, project, ...given] = process.argv.slice(2);
const names = given.map((name) => name.replace("@shoal/", ""));
if (
  action === "install" &&
  (names.length === 0 || names.some((name) => !packageNames.includes(name)))
) {
  console.error(
    `Usage: npm run install-into -- PROJECT NAME...\nNames: ${packageNames.join(", ")}`,
  );
  process.exit(2);
}

const folder = join(root, "tarballs");
turbo(["build", "--filter=./packages/*"], { quiet: true });
pack(folder);
if (action === "install") install(folder, names, resolve(userFolder, project));
console.log(
  action === "install"
    ? `Installed ${names.join(", ")} in ${project}`
    : `The tarballs are in ${folder}`,
);
