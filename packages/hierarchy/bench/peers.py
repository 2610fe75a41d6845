"""SciPy's and genieclust's trees, cut into k clusters."""

from collections.abc import Callable
from typing import Any

from sklearn.metrics import adjusted_rand_score

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def scipy(given: dict[str, Any]) -> Trial:
    from scipy.cluster.hierarchy import fcluster, linkage

    points = given["data"].reshape(-1, given["columns"])

    def run() -> Any:
        tree = linkage(points, given["linkage"])
        return tree, fcluster(tree, given["k"], "maxclust")

    return run, lambda found: {
        "adjustedRand": adjusted_rand_score(given["truth"], found[1]),
        "heights": found[0][:, 2].sum(),
    }


def genie(given: dict[str, Any]) -> Trial:
    from genieclust import Genie

    points = given["data"].reshape(-1, given["columns"])
    threshold = 1.0 if given["linkage"] == "single" else 0.3
    # A model that has been fitted keeps its spanning tree, so each run makes a new one.
    return (
        lambda: Genie(given["k"], gini_threshold=threshold).fit(points),
        lambda model: {
            "adjustedRand": adjusted_rand_score(given["truth"], model.labels_),
            "heights": model.distances_.sum(),
        },
    )
