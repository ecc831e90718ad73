"""Which chords belong to which keys."""

import numpy as np

from indexer.analysis.arrays import Matrix
from indexer.analysis.harmony.timelines import triad_templates

_MAJOR = [(0, 2, 4, 5, 7, 9, 11)]
_MINOR = [(0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 11)]  # natural, harmonic, melodic


def chords_of_keys() -> Matrix:
    """(24, 48): whether each triad can be built from one of each key's scales."""
    triads = triad_templates()
    return np.array([
        np.any([triads[:, (tonic + np.array(scale)) % 12].sum(axis=1) == 3 for scale in scales], axis=0)
        for scales in (_MAJOR, _MINOR)
        for tonic in range(12)
    ])  # fmt: skip


def key_votes() -> Matrix:
    """(24, 48): each triad's vote for each key.

    A minor key, with its three scales, holds every chord of its relative major and would win Maddage's
    plain vote. So the tonic chord counts for a half more, and the dominant for a quarter.
    """
    votes = chords_of_keys().astype(float)
    votes[np.arange(24), np.arange(24)] += 0.5
    votes[np.arange(24), (np.arange(24) + 7) % 12] += 0.25
    return votes
