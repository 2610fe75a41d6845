"""Reads the cases of record.js, and prints scikit-learn's results, with each list as a string."""

import json
import sys
from typing import Any

import numpy as np
import sklearn
from sklearn.cluster import DBSCAN, HDBSCAN

EARTH_RADIUS = 6371.0088


def text(values: Any) -> str:
    return " ".join(f"{value:.4g}" for value in values)


def points_of(rows: list[list[float]], options: dict[str, Any]) -> Any:
    return np.radians(rows) if options.get("metric") == "haversine" else np.array(rows, float)


def hdbscan(rows: list[list[float]], options: dict[str, Any]) -> dict[str, str]:
    model = HDBSCAN(
        min_cluster_size=options.get("minClusterSize", 5),
        min_samples=options.get("minPoints"),
        metric=options.get("metric", "euclidean"),
        cluster_selection_method=options.get("selection", "eom"),
        max_cluster_size=options.get("maxClusterSize"),
        allow_single_cluster=options.get("allowSingleCluster", False),
        copy=True,
    ).fit(points_of(rows, options))
    return {"labels": text(model.labels_), "strengths": text(model.probabilities_)}


def dbscan(rows: list[list[float]], options: dict[str, Any]) -> dict[str, str]:
    metric = options.get("metric", "euclidean")
    model = DBSCAN(
        eps=options["radius"] / (EARTH_RADIUS if metric == "haversine" else 1),
        min_samples=options.get("minPoints", 5),
        metric=metric,
    ).fit(points_of(rows, options))
    return {"labels": text(model.labels_), "cores": text(model.core_sample_indices_)}


cases = json.load(sys.stdin)
results = {
    method.__name__: {name: method(*case) for name, case in cases[method.__name__].items()}
    for method in (hdbscan, dbscan)
}
print(json.dumps({"version": sklearn.__version__, **results}, indent=2))
