"""The quickest HDBSCAN, DBSCAN and Euclidean spanning tree that Python offers."""

from collections.abc import Callable
from typing import Any

from sklearn.cluster import DBSCAN
from sklearn.metrics import adjusted_rand_score

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def labelling(given: dict[str, Any], model: Any) -> Trial:
    points = given["data"].reshape(-1, given["columns"])
    return lambda: model.fit_predict(points), lambda labels: {
        "k": labels.max() + 1,
        "noise": (labels < 0).sum(),
        "adjustedRand": adjusted_rand_score(given["truth"], labels),
    }


def fast_hdbscan(given: dict[str, Any]) -> Trial:
    from fast_hdbscan import HDBSCAN

    # Its min_samples leaves out the point itself.
    size = given["minPoints"]
    model = HDBSCAN(min_cluster_size=size, min_samples=size - 1)
    # Numba compiles on the first call, which must not be timed.
    model.fit(given["data"].reshape(-1, given["columns"])[:2000].copy())
    return labelling(given, model)


def dbscan(given: dict[str, Any]) -> Trial:
    model = DBSCAN(eps=given["radius"], min_samples=given["minPoints"], n_jobs=given["threads"])
    return labelling(given, model)


def spanning(given: dict[str, Any]) -> Trial:
    from quitefastmst import mst_euclid

    points = given["data"].reshape(-1, given["columns"])
    return lambda: mst_euclid(points), lambda tree: {"length": tree[0].sum()}
