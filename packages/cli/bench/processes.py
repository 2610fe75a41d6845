"""Starts each contender as a process of its own, and watches its memory."""

import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]

PEER = """
import sys, pandas
from sklearn.cluster import KMeans
source, out, k, engine = sys.argv[1:]
labels = KMeans(int(k), random_state=0).fit_predict(pandas.read_csv(source, engine=engine))
pandas.DataFrame({"cluster": labels}).to_csv(out)
"""


def trial(given: dict[str, Any], command: Callable[[str, str], list[str]]) -> Trial:
    source, out = (Path(given["folder"], name) for name in ("points.csv", "labels.csv"))
    if not source.exists():
        header = ",".join(f"x{j}" for j in range(given["columns"]))
        points = given["data"].reshape(-1, given["columns"])
        np.savetxt(source, points, fmt="%.6f", delimiter=",", header=header, comments="")

    def run() -> float:
        peak = 0.0
        with subprocess.Popen(command(str(source), str(out))) as process:
            while process.poll() is None:
                with suppress(OSError):
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peak = max([peak, *map(float, re.findall(r"VmHWM:\s*(\d+)", status))])
                time.sleep(0.005)
        if process.returncode != 0:
            raise RuntimeError(f"exit status {process.returncode}")
        return peak * 1024 / 1e6

    def score(megabytes: float) -> dict[str, float]:
        labels = np.loadtxt(out, delimiter=",", skiprows=1, usecols=1)
        rand = adjusted_rand_score(given["truth"], labels)
        return {"processMegabytes": megabytes, "adjustedRand": rand}

    return run, score


def shoal(given: dict[str, Any]) -> Trial:
    flags = ["-k", str(given["k"]), "--quiet", "--threads", str(given["threads"])]
    return trial(given, lambda file, out: [*given["shoal"], "kmeans", file, "--out", out, *flags])


def pandas(given: dict[str, Any]) -> Trial:
    rest = [str(given["k"]), given["engine"]]
    return trial(given, lambda file, out: [sys.executable, "-c", PEER, file, out, *rest])
