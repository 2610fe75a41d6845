"""scikit-learn's spectral clustering, on the same graph as ours."""

from collections.abc import Callable
from typing import Any

from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score


def sklearn(given: dict[str, Any]) -> tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]:
    points = given["data"].reshape(-1, given["columns"])
    bandwidth = given["options"].get("bandwidth")
    graph = {"gamma": 0.5 / bandwidth**2} if bandwidth else {"affinity": "nearest_neighbors"}
    model = SpectralClustering(
        given["k"], eigen_solver=given["solver"], n_jobs=given["threads"], random_state=0, **graph
    )
    return (
        lambda: model.fit_predict(points),
        lambda labels: {"adjustedRand": adjusted_rand_score(given["truth"], labels)},
    )
