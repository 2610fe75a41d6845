"""Exact and approximate searches. Each lists a row as its own first neighbour."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def trial(given: dict[str, Any], distances_of: Callable[[Any, int], Any]) -> Trial:
    points, count = given["data"].reshape(-1, given["columns"]), given["neighbours"] + 1
    return lambda: distances_of(points, count), lambda distances: {
        "recall": (distances[:: given["stride"], 1:count] <= given["reaches"][:, None]).mean()
    }


def sklearn(given: dict[str, Any]) -> Trial:
    model = import_module("sklearn.neighbors").NearestNeighbors(algorithm="brute")
    return trial(given, lambda points, count: model.fit(points).kneighbors(points, count)[0])


def faiss(given: dict[str, Any]) -> Trial:
    knn = import_module("faiss").knn
    return trial(given, lambda points, count: np.sqrt(knn(points, points, count)[0].clip(0)))


def pynndescent(given: dict[str, Any]) -> Trial:
    """`extra` lengthens its lists, which is how it trades time for recall."""
    descent = import_module("pynndescent").NNDescent

    def search(points: Any, count: int) -> Any:
        index = descent(points, n_neighbors=count + given["extra"], n_jobs=given["threads"])
        return index.neighbor_graph[1]

    return trial(given, search)
