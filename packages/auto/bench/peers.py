"""EVoC, which clusters embeddings without being told how many clusters there are."""

from collections.abc import Callable
from typing import Any

from sklearn.metrics import adjusted_rand_score

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def evoc(given: dict[str, Any]) -> Trial:
    from evoc import EVoC

    points = given["data"].reshape(-1, given["columns"])
    return lambda: EVoC().fit_predict(points), lambda labels: {
        "k": labels.max() + 1,
        "noise": (labels < 0).sum(),
        "adjustedRand": adjusted_rand_score(given["truth"], labels),
    }
