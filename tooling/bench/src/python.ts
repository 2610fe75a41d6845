import { ensureVenv } from "@shoal/config/venv";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export function pythonFile(name: string): string {
  return fileURLToPath(new URL(`../python/${name}`, import.meta.url));
}

/** The interpreter that has the peers, which are installed on first use. */
export function peersPython(): string {
  return join(ensureVenv(pythonFile("../.venv"), pythonFile("requirements.txt")), "python");
}

/** Holds the peers to this many threads, and lets OpenBLAS pick its best kernel for the processor. */
export function peerEnvironment(threads: number): NodeJS.ProcessEnv {
  const count = String(threads);
  return {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    OMP_NUM_THREADS: count,
    OPENBLAS_NUM_THREADS: count,
    PYTHONDONTWRITEBYTECODE: "1",
  };
}
