"""Finds communities of similar key vectors, by label propagation on their correlations."""

from __future__ import annotations

from random import Random

import numpy as np

from orsched.engine.decoder.keys import Keys

_MOST_ROUNDS = 100


def communities(vectors: Keys, threshold: float, rng: Random) -> list[list[int]]:
    """The rows of `vectors` in groups, each in order, and ordered by their first rows.

    Rows whose Pearson correlation exceeds `threshold`, which is not negative, are linked with that
    weight. Each row in turn takes the label that weighs most among its links, until none changes.
    """
    weights = _correlations(vectors)
    weights[weights <= threshold] = 0
    np.fill_diagonal(weights, 0)
    labels = np.arange(len(vectors))
    linked = np.flatnonzero(weights.any(axis=1)).tolist()
    for _ in range(_MOST_ROUNDS):
        before = labels.copy()
        rng.shuffle(linked)
        for row in linked:
            votes = np.bincount(labels, weights[row])
            if votes[winner := votes.argmax()] > votes[labels[row]]:
                labels[row] = winner
        if (labels == before).all():
            break
    groups: dict[int, list[int]] = {}
    for row, label in enumerate(labels.tolist()):
        groups.setdefault(label, []).append(row)
    return list(groups.values())


def _correlations(vectors: Keys) -> Keys:
    """A constant vector correlates with nothing."""
    centred = vectors - vectors.mean(axis=1, keepdims=True)
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
    # Rounded, so that the last bits of a linear algebra library do not decide between equals.
    correlations: Keys = np.round(centred @ centred.T, 6)
    return correlations
