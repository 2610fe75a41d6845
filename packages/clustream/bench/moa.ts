import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const VERSION = "2024.07.0";

/** Fetches MOA's jar with Maven, unless it is there already. */
export function moaClassPath(): string {
  const folder = fileURLToPath(new URL("../../node_modules/.cache/moa", import.meta.url));
  const jar = `${folder}/moa-${VERSION}.jar`;
  if (!existsSync(jar)) {
    const artifact = `-Dartifact=nz.ac.waikato.cms.moa:moa:${VERSION}`;
    execFileSync("mvn", ["-q", "-B", "dependency:copy", artifact, `-DoutputDirectory=${folder}`], {
      stdio: ["ignore", 2, 2],
    });
  }
  return jar;
}
