"""One AFFECT step with whole matrices, as in the thesis, but with every sum as a BLAS product.

Like ours, it stops after fewer than three rounds once α no longer changes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import normalized_mutual_info_score

K = 3


def forgetting_factor(past: Any, present: Any, squares: Any, labels: Any) -> float:
    members = np.eye(K)[labels]
    sizes = members.sum(axis=0)

    def block_sums(matrix: Any) -> Any:
        diagonal = matrix.diagonal() @ members
        return np.append(members.T @ (matrix @ members) - np.diag(diagonal), diagonal)

    entries = np.append(np.outer(sizes, sizes) - np.diag(sizes), sizes)
    sums = block_sums(present)
    means = sums / entries
    variance = ((block_sums(squares) - means * sums) * entries / (entries - 1)).sum()
    bias = np.vdot(past, past) + (means * (sums - 2 * block_sums(past))).sum()
    return float(variance / (variance + bias))


def kernel_kmeans(similarity: Any, labels: Any) -> Any:
    for _ in range(100):
        shares = np.eye(K)[labels] / np.bincount(labels, minlength=K)
        towards = similarity @ shares
        nearest = ((shares * towards).sum(axis=0) - 2 * towards).argmin(axis=1)
        if np.array_equal(nearest, labels):
            break
        labels = nearest
    return labels


def dense(given: dict[str, Any]) -> tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]:
    before, now = given["before"].reshape(-1, 5), given["now"].reshape(-1, 5)
    past = before @ before.T
    start = KMeans(K, n_init=10, tol=0, random_state=0).fit_predict(before)

    def step() -> tuple[Any, float]:
        present = now @ now.T
        squares = np.square(present)
        labels, alpha = start, -1.0
        for _ in range(3):
            estimate = forgetting_factor(past, present, squares, labels)
            if abs(estimate - alpha) < 1e-12:
                break
            alpha = estimate
            smoothed = past - present
            smoothed *= alpha
            smoothed += present
            labels = kernel_kmeans(smoothed, labels)
        return labels, alpha

    return step, lambda found: {
        "nmi": normalized_mutual_info_score(given["truth"], found[0]),
        "alpha": found[1],
    }
