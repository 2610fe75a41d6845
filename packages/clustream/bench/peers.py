"""River's and MOA's CluStream, with δ at 512 batches. Only the online phase is timed.

Neither keeps snapshots, so SSQ is that of the last batch to k-means on the final micro-clusters.
"""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans

Given = dict[str, Any]
Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def trial(given: Given, feed: Callable[[], list[Any]]) -> Trial:
    """`feed` runs the stream, and gives a weight and a centre for each micro-cluster."""

    def run() -> tuple[list[Any], float]:
        start = time.perf_counter()
        return feed(), time.perf_counter() - start

    def score(result: tuple[list[Any], float]) -> dict[str, float]:
        weights, centres = zip(*result[0], strict=True)
        macro = KMeans(given["k"], n_init=10, random_state=0)
        macro.fit(np.array(centres), sample_weight=np.array(weights))
        last = given["data"].reshape(-1, given["columns"])[-given["batch"] :]
        return {"pointsPerSecond": round(given["rows"] / result[1]), "ssq": -macro.score(last)}

    return run, score


def river(given: Given) -> Trial:
    from river.cluster import CluStream

    points = [dict(enumerate(row)) for row in given["data"].reshape(-1, given["columns"]).tolist()]

    def feed() -> list[Any]:
        # A time gap beyond the stream's end turns off its own periodic k-means.
        model = CluStream(
            max_micro_clusters=given["q"], time_window=512 * given["batch"], time_gap=2**31, seed=0
        )
        for point in points:
            model.learn_one(point)
        return [(each.weight, list(each.center.values())) for each in model.micro_clusters.values()]

    return trial(given, feed)


def moa(given: Given) -> Trial:
    """The JVM is a child process, so the peak memory that is reported leaves it out."""
    settings = [f"{given['folder']}/data", given["columns"], given["q"], 512 * given["batch"]]
    runner = Path(__file__).with_name("MoaRunner.java")
    command = ["java", "-cp", given["classPath"], str(runner), *map(str, settings)]
    java = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    requests, replies = java.stdin, java.stdout
    if not requests or not replies or replies.readline() != "ready\n":
        raise RuntimeError("MOA did not start")

    def feed() -> list[Any]:
        print(file=requests, flush=True)
        return list(json.loads(replies.readline()))

    return trial(given, feed)
