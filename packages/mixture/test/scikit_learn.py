"""Writes scikit_learn.json: seeded points, a start, and what scikit-learn makes of them."""

import json
from pathlib import Path

import numpy as np
from sklearn.mixture import GaussianMixture

random = np.random.default_rng(1)
groups = [
    random.normal(size=(size, 3)) @ random.normal(size=(3, 3)) + random.normal(0, 2, 3)
    for size in (30, 50, 40)
]
points = np.vstack(groups).round(6)
means = points[[0, 30, 80]]
weights = [0.2, 0.5, 0.3]
starts = {
    "full": ("full", np.array([np.eye(3)] * 3)),
    "diagonal": ("diag", np.ones((3, 3))),
    "spherical": ("spherical", np.ones(3)),
}
fits = {}
for name, (kind, unit) in starts.items():
    model = GaussianMixture(
        3,
        covariance_type=kind,
        reg_covar=0,
        weights_init=weights,
        means_init=means,
        precisions_init=unit,
    ).fit(points)
    fits[name] = {
        "init": {"weights": weights, "centroids": means.tolist(), "covariances": unit.tolist()},
        "iterations": model.n_iter_,
        "logLikelihood": model.score(points) * len(points),
        "bic": model.bic(points),
        "weights": model.weights_.tolist(),
        "centroids": model.means_.tolist(),
        "covariances": model.covariances_.tolist(),
        "labels": model.predict(points).tolist(),
        "probabilities": model.predict_proba(points[::12]).tolist(),
    }
Path(__file__).with_suffix(".json").write_text(
    json.dumps({"points": points.tolist(), "fits": fits})
)
