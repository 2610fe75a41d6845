"""Writes scikit_learn.json: seeded inputs, and scikit-learn's values for them."""

import json
from pathlib import Path

import numpy as np
from scipy.stats import entropy
from sklearn import metrics

random = np.random.default_rng(1)
noisy = random.integers(4, size=60)
labelings = [
    (noisy, np.where(random.random(60) < 0.3, random.integers(6, size=60), noisy)),
    (random.integers(3, size=40), random.integers(9, size=40)),
    (np.zeros(7, int), np.zeros(7, int)),
    (np.zeros(7, int), np.arange(7)),
    (np.arange(7), np.arange(7)),
    (np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])),
    (np.array([3]), np.array([5])),
]
agreement = []
for truth, labels in labelings:
    table = metrics.cluster.contingency_matrix(truth, labels)
    agreement.append(
        {
            "truth": truth.tolist(),
            "labels": labels.tolist(),
            "nmi": metrics.normalized_mutual_info_score(truth, labels),
            "adjustedMutualInformation": metrics.adjusted_mutual_info_score(truth, labels),
            "adjustedRand": metrics.adjusted_rand_score(truth, labels),
            "purity": table.max(axis=0).sum() / len(truth),
            "inversePurity": table.max(axis=1).sum() / len(truth),
            "entropy": entropy(table.sum(axis=1)) - metrics.mutual_info_score(truth, labels),
        }
    )

silhouettes = []
for points, labels in [
    (random.integers(20, size=(30, 3)), random.integers(3, size=30)),
    (random.integers(20, size=(9, 2)), np.array([0, 0, 0, 0, 1, 1, 1, 2, 3])),
    (np.ones((4, 2), int), np.array([0, 0, 1, 1])),
]:
    score = metrics.silhouette_score(points, labels)
    silhouettes.append({"points": points.tolist(), "labels": labels.tolist(), "score": score})

values = {"agreement": agreement, "silhouettes": silhouettes}
Path(__file__).with_suffix(".json").write_text(json.dumps(values))
