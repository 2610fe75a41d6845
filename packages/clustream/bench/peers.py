"""River's and MOA's CluStream, and River's DBSTREAM.

For CluStream, δ is 512 batches and only the online phase is timed.
Neither keeps snapshots, so SSQ is that of the last batch to k-means on the final micro-clusters.
"""

import json
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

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

    def stop(*_: object) -> None:
        """If the harness ends this process, the JVM must not run on beside later contenders."""
        java.kill()
        raise SystemExit(1)

    signal.signal(signal.SIGTERM, stop)
    requests, replies = java.stdin, java.stdout
    if not requests or not replies or replies.readline() != "ready\n":
        raise RuntimeError("MOA did not start")

    def feed() -> list[Any]:
        print(file=requests, flush=True)
        return list(json.loads(replies.readline()))

    return trial(given, feed)


def dbstream(given: Given) -> Trial:
    """After each batch, the clusters. Learning and clustering are timed, and labelling is not."""
    from river.cluster import DBSTREAM

    rows = given["data"].reshape(-1, given["columns"])
    points = [dict(enumerate(row)) for row in rows.tolist()]
    starts = range(0, len(points), given["batch"])

    def run() -> list[Any]:
        model = DBSTREAM(
            clustering_threshold=given["radius"],
            fading_factor=given["fading"],
            intersection_factor=given["intersection"],
            minimum_weight=given["minimumWeight"],
            cleanup_interval=10,
        )
        centres = []
        for start in starts:
            for point in points[start : start + given["batch"]]:
                model.learn_one(point)
            centres.append([list(centre.values()) for centre in model.centers.values()])
        return centres

    def score(results: list[Any]) -> dict[str, float]:
        indices, right = [], 0
        for start, centres in zip(starts, results, strict=True):
            truth = given["truth"][start : start + given["batch"]]
            known = rows[start : start + given["batch"]][truth >= 0]
            # As predict_one does: the nearest cluster's centre.
            labels = ((known[:, None] - np.array(centres or known[:1])) ** 2).sum(2).argmin(1)
            indices.append(adjusted_rand_score(truth[truth >= 0], labels))
            right += len(centres) == len(set(truth[truth >= 0]))
        return {"adjustedRand": float(np.mean(indices)), "rightK": right}

    return run, score
