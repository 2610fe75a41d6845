"""The same two swarms in vectorised NumPy and SciPy."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from sklearn.metrics.cluster import contingency_matrix

Trial = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]
PARTICLES, PULL, BLOCK = 10, 1.49, 2048


def inertia(progress: float) -> float:
    return float(0.05 + 0.85 * (1 + np.cos(3 * np.pi * progress)) / 2)


def kmpso(given: dict[str, Any]) -> Trial:
    points = given["data"].reshape(-1, given["columns"])
    start = given["start"].reshape(-1, given["columns"])
    k = len(start)
    top_speed = 0.1 * np.sqrt(cdist(points, start, "sqeuclidean").min(1).mean() / start.shape[1])

    def run() -> float:
        random = np.random.default_rng(0)
        norms = np.einsum("ij,ij->i", points, points)

        def score(swarm: Any) -> Any:
            """One matrix product for the whole swarm, in blocks that stay in the cache."""
            flat = swarm.reshape(PARTICLES * k, -1)
            own, doubled = (flat**2).sum(1)[:, None], -2 * flat
            sums = np.zeros(PARTICLES)
            for first in range(0, len(points), BLOCK):
                squares = doubled @ points[first : first + BLOCK].T
                squares += own
                least = squares.reshape(PARTICLES, k, -1).min(1) + norms[first : first + BLOCK]
                sums += np.sqrt(np.maximum(least, 0)).sum(1)
            return sums

        reach = 0.25 * np.arange(PARTICLES)[:, None, None] / PARTICLES
        swarm = start + reach * random.normal(size=(PARTICLES, *start.shape))
        speeds, bests, costs = np.zeros_like(swarm), swarm.copy(), score(swarm)
        for step in range(given["iterations"]):
            leader = bests[costs.argmin()].copy()
            for p in range(PARTICLES):
                order = linear_sum_assignment(cdist(leader, swarm[p], "sqeuclidean"))[1]
                swarm[p], speeds[p], bests[p] = swarm[p, order], speeds[p, order], bests[p, order]
            a, b = random.random((2, *swarm.shape))
            speeds *= inertia(step / given["iterations"])
            speeds += PULL * (a * (bests - swarm) + b * (leader - swarm))
            swarm += np.clip(speeds, -top_speed, top_speed, out=speeds)
            current = score(swarm)
            better = current < costs
            bests[better], costs[better] = swarm[better], current[better]
        return float(costs.min())

    return run, lambda fitness: {"fitness": fitness}


def f_measure(truth: Any, labels: Any) -> float:
    table = contingency_matrix(truth, labels)
    sizes = table.sum(1)
    return float((2 * table / (sizes[:, None] + table.sum(0))).max(1) @ sizes / sizes.sum())


def psovw(given: dict[str, Any]) -> Trial:
    rows, columns, k = len(given["truth"]), given["columns"], 4
    parts = (given["values"].astype(np.float32), given["indices"], given["indptr"])
    documents = sparse.csr_array(parts, shape=(rows, columns))
    everyone = np.arange(PARTICLES)
    chances = 0.05 + 0.45 * np.expm1(10 * everyone / (PARTICLES - 1)) / np.expm1(10)

    def run() -> tuple[float, Any]:
        random = np.random.default_rng(0)
        squared, terms = documents.power(2), documents.T.tocsr()
        shape = (columns, PARTICLES, k)
        spread = (everyone / PARTICLES)[:, None] * (random.random(shape) - 0.5)
        weights = np.minimum(1 + spread, 1).astype(np.float32)
        speeds, bests = np.zeros_like(weights), weights.copy()
        labels = np.tile(given["start"][:, None], PARTICLES)
        scores, found = np.full(PARTICLES, -np.inf), labels[:, 0]
        for step in range(given["iterations"] + 1):
            members = (labels[:, :, None] == np.arange(k)).reshape(rows, -1).astype(np.float32)
            centroids = terms @ (members / np.maximum(members.sum(0), 1))
            u = np.square(np.square(weights.reshape(columns, -1)))
            pulled = u * centroids
            shared = documents @ pulled
            union = squared @ u + np.einsum("ij,ij->j", pulled, centroids) - shared
            coefficients = (shared / np.maximum(union, 1e-30)).reshape(rows, PARTICLES, k)
            labels, current = coefficients.argmax(2), coefficients.max(2).mean(0)
            if current.max() > scores.max():
                found = labels[:, current.argmax()]
            better = current > scores
            bests[:, better], scores[better] = weights[:, better], current[better]

            # Rivals are drawn only for the weights that learn from another particle.
            learns = np.nonzero(random.random(shape, dtype=np.float32) < chances[:, None])
            a, b = (learns[1] + random.integers(1, PARTICLES, (2, len(learns[1])))) % PARTICLES
            goals = bests.copy()
            goals[learns] = bests[learns[0], np.where(scores[a] >= scores[b], a, b), learns[2]]
            speeds *= inertia(step / given["iterations"])
            speeds += PULL * random.random(shape, dtype=np.float32) * (goals - weights)
            np.clip(speeds, -0.25, 0.25, out=speeds)
            np.clip(weights + speeds, 0.01, 1, out=weights)
        return float(scores.max()), found

    return run, lambda end: {"fitness": end[0], "fMeasure": f_measure(given["truth"], end[1])}
