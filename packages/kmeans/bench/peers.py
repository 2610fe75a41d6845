"""The Python contenders in k-means. Inertia is recomputed in float64 from their centroids."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin

Given = dict[str, Any]
Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def matrix(given: Given, name: str) -> Any:
    return given[name].reshape(-1, given["columns"])


def scores(points: Any, centroids: Any, iterations: int) -> dict[str, float]:
    points, centroids = points.astype(np.float64), centroids.astype(np.float64)
    gaps = points - centroids[pairwise_distances_argmin(points, centroids)]
    return {"inertia": (gaps**2).sum(), "iterations": iterations}


def fitting(points: Any, model: Any) -> Trial:
    return lambda: model.fit(points), lambda fit: scores(points, fit.cluster_centers_, fit.n_iter_)


def sklearn(given: Given) -> Trial:
    model = KMeans(
        given["k"],
        init=matrix(given, "start"),
        n_init=1,
        max_iter=given["iterations"],
        tol=0,
        algorithm=given["algorithm"],
    )
    return fitting(matrix(given, "data"), model)


def sklearn_defaults(given: Given) -> Trial:
    return fitting(matrix(given, "data"), KMeans(given["k"], random_state=0))


def faiss(given: Given) -> Trial:
    import faiss

    points = matrix(given, "data")
    single, start = points.astype(np.float32), matrix(given, "start").astype(np.float32)

    def run() -> Any:
        model = faiss.Kmeans(
            given["columns"], given["k"], niter=given["iterations"], max_points_per_centroid=2**22
        )
        model.train(single, init_centroids=start)
        model.assign(single)
        return model

    return run, lambda model: scores(points, model.centroids, len(model.obj))


def superkmeans(given: Given) -> Trial:
    """It takes no start, and draws random rows. It is told to use all rows in every iteration."""
    from superkmeans import SuperKMeans

    points = matrix(given, "data")

    def run() -> Any:
        model = SuperKMeans(
            given["k"],
            given["columns"],
            hierarchical=False,
            iters=given["iterations"],
            sampling_fraction=1.0,
            max_points_per_cluster=2**22,
            n_threads=given["threads"],
            early_termination=False,
        )
        return model.train(points)

    return run, lambda centroids: scores(points, centroids, given["iterations"])
