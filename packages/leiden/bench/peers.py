"""igraph's Leiden on modularity, on a graph that is built before the clock starts."""

from collections.abc import Callable
from typing import Any

import igraph

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def trial(given: dict[str, Any], iterations: int) -> Trial:
    graph = igraph.Graph(n=given["nodes"], edges=given["ends"].reshape(-1, 2).tolist())
    return lambda: graph.community_leiden("modularity", n_iterations=iterations), lambda found: {
        "k": len(found),
        "modularity": graph.modularity(found.membership),
    }


def settled(given: dict[str, Any]) -> Trial:
    return trial(given, -1)


def twice(given: dict[str, Any]) -> Trial:
    return trial(given, 2)
