"""scikit-learn's Gaussian mixture, with its defaults or from the same start as ours."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture


def sklearn(given: dict[str, Any]) -> tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]:
    points = given["data"].reshape(-1, given["columns"])
    k = given["k"]
    kind = "diag" if given["covariance"] == "diagonal" else given["covariance"]
    model = GaussianMixture(k, covariance_type=kind, random_state=0)
    if "iterations" in given:
        model.set_params(
            init_params="random_from_data",
            weights_init=np.full(k, 1 / k),
            means_init=points[:k],
            precisions_init=np.array([np.eye(given["columns"])] * k),
            max_iter=given["iterations"],
            tol=0,
        )
    return (
        lambda: model.fit_predict(points),
        lambda labels: {
            "logLikelihood": model.score(points),
            "adjustedRand": adjusted_rand_score(given["truth"], labels),
            "iterations": model.n_iter_,
        },
    )
