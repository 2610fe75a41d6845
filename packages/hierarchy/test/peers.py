"""Writes peers.json: seeded points, SciPy's linkage matrices and genieclust's partitions."""

import json
from pathlib import Path

import genieclust
import numpy as np
from scipy.cluster.hierarchy import linkage

random = np.random.default_rng(1)
groups = [random.normal(random.normal(0, 3, 3), 1, (size, 3)) for size in (25, 12, 6, 2)]
points = random.permutation(np.vstack(groups)).round(6)
trees = [
    {"linkage": method, "metric": metric, "matrix": linkage(points, method, metric).T.tolist()}
    for method in ("single", "ward", "average", "complete")
    for metric in ("euclidean", "cosine")
    if method != "ward" or metric == "euclidean"
]
genie = [
    {
        "giniThreshold": threshold,
        "k": k,
        "labels": genieclust.Genie(k, gini_threshold=threshold).fit_predict(points).tolist(),
    }
    for threshold in (0.1, 0.3, 0.5)
    for k in (2, 4, 9)
]
Path(__file__).with_suffix(".json").write_text(
    json.dumps({"points": points.tolist(), "trees": trees, "genie": genie})
)
