"""HDBSCAN, the usual way to find very many clusters without being told their number."""

from collections.abc import Callable
from typing import Any

from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score


def hdbscan(given: dict[str, Any]) -> tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]:
    points = given["data"].reshape(-1, given["columns"])
    model = HDBSCAN(min_cluster_size=15, n_jobs=given["threads"], copy=False)
    return lambda: model.fit_predict(points), lambda labels: {
        "k": labels.max() + 1,
        "adjustedRand": adjusted_rand_score(given["truth"], labels),
    }
