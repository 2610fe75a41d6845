"""The scoreboard's peers. Each line of input is a request, and gets a line of labels for each k.

A request with all the steps of a series gets the labels of each step.
"""

import json
import random
import sys
import warnings
from collections.abc import Callable
from typing import Any

import igraph
import leidenalg
import numpy as np
from genieclust import Genie
from scipy.sparse import csr_matrix
from sklearn.cluster import HDBSCAN, KMeans, SpectralClustering
from sklearn.mixture import GaussianMixture


def load(given: dict[str, Any]) -> Any:
    if "data" in given:
        return np.array(given["data"], dtype=float).reshape(given["rows"], given["columns"])
    if "indptr" in given:
        shape = (len(given["indptr"]) - 1, given["columns"])
        return csr_matrix((given["values"], given["indices"], given["indptr"]), shape=shape)
    graph = igraph.Graph(given["size"], given["ends"], edge_attrs={"weight": given["weights"]})
    return graph.simplify(loops=False, combine_edges="sum")


# Options are the defaults, but for a seed and what each needs to be a fair rival: restarts for
# k-means, the neighbour graph that Shoal's spectral clustering uses, a least cluster size that does
# not shatter large clusters, and Leiden run on modularity until it settles.
PEERS: dict[str, Callable[[Any, int], Any]] = {
    "scikit-learn KMeans": lambda x, k: KMeans(k, n_init=10, random_state=0).fit_predict(x),
    "scikit-learn SpectralClustering": lambda x, k: SpectralClustering(
        k, affinity="nearest_neighbors", random_state=0
    ).fit_predict(x),
    "scikit-learn GaussianMixture": lambda x, k: GaussianMixture(k, random_state=0).fit_predict(x),
    "scikit-learn HDBSCAN": lambda x, _: HDBSCAN(min_cluster_size=15).fit_predict(x),
    "genieclust": lambda x, k: Genie(n_clusters=k).fit_predict(x),
    "igraph Leiden": lambda graph, _: (
        graph.community_leiden("modularity", "weight", n_iterations=-1).membership
    ),
    "igraph Infomap": lambda graph, _: graph.community_infomap("weight").membership,
}


def multislice(steps: list[dict[str, Any]]) -> Any:
    """Modularity over all steps at once, with each node tied to itself at the next step."""
    graphs = [load(step) for step in steps]
    for graph, step in zip(graphs, steps, strict=True):
        graph.vs["id"] = step["ids"]
    labels, _ = leidenalg.find_partition_temporal(
        graphs, leidenalg.ModularityVertexPartition, interslice_weight=1, seed=0
    )
    return labels


SERIES_PEERS: dict[str, Callable[[list[dict[str, Any]]], Any]] = {
    "leidenalg multislice": multislice,
}


def main() -> None:
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        request = json.loads(line)
        random.seed(0)
        if "steps" in request:
            print(json.dumps(SERIES_PEERS[request["peer"]](request["steps"])), flush=True)
            continue
        given, peer = load(request["input"]), PEERS[request["peer"]]
        found = {k: np.asarray(peer(given, k)).tolist() for k in set(request["counts"])}
        print(json.dumps([found[k] for k in request["counts"]]), flush=True)


if __name__ == "__main__":
    main()
