"""igraph's community detection, on a graph that is built before the clock starts."""

from collections.abc import Callable
from typing import Any

import igraph
import numpy as np
from sklearn.metrics import normalized_mutual_info_score

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def trial(given: dict[str, Any], method: str) -> Trial:
    graph = igraph.Graph(n=given["nodes"], edges=given["ends"].reshape(-1, 2).tolist())
    truth = np.arange(given["nodes"]) % given["groups"]
    return getattr(graph, method), lambda found: {
        "k": len(found),
        "nmi": normalized_mutual_info_score(truth, found.membership),
    }


def eigenvector(given: dict[str, Any]) -> Trial:
    return trial(given, "community_leading_eigenvector")


def louvain(given: dict[str, Any]) -> Trial:
    return trial(given, "community_multilevel")


def leiden(given: dict[str, Any]) -> Trial:
    graph = igraph.Graph(n=given["nodes"], edges=given["ends"].reshape(-1, 2).tolist())
    return lambda: graph.community_leiden("modularity", n_iterations=-1), lambda found: {
        "k": len(found)
    }
