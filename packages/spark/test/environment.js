import { ensureVenv } from "@shoal/config/venv";
import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** Installs pyspark on first use, and sets this process up to run it on loopback only. */
export function useOwnSpark() {
  const programs = ensureVenv(
    ...["../.venv", "requirements.txt"].map((path) =>
      fileURLToPath(new URL(path, import.meta.url)),
    ),
  );
  const python = join(programs, "python");
  Object.assign(process.env, {
    PATH: `${programs}${delimiter}${process.env.PATH}`,
    SPARK_HOME: execFileSync(python, ["-c", "import pyspark; print(pyspark.__path__[0])"], {
      encoding: "utf8",
    }).trim(),
    SPARK_SCALA_VERSION: "2.13",
    PYSPARK_PYTHON: python,
    SPARK_LOCAL_IP: "127.0.0.1",
    SPARK_LOCAL_HOSTNAME: "localhost",
  });
  return {
    python,
    master: "local-cluster[2,1,3072]",
    conf: {
      "spark.ui.enabled": false,
      "spark.executor.memory": "3g",
      "spark.default.parallelism": 2,
      "spark.sql.shuffle.partitions": 2,
    },
  };
}
