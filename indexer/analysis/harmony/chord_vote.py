"""`chord-vote`: the key that holds most of the chords in each 16 bars (Maddage 2006)."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix, Times, moving_mean
from indexer.analysis.features import Features
from indexer.analysis.harmony.timelines import keys_of_path, triad_shares, triad_templates
from indexer.analysis.stages import ChordSpan, Keys, Rhythm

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


def vote(chords: list[ChordSpan], bar_lines: Times, *, window: int = 16, hop: int = 2) -> Array:
    """The key index of each bar.

    A minor key, with its three scales, holds every chord of its relative major and would win any plain
    vote. So the tonic chord counts for a half more, and the dominant for a quarter.
    """
    votes = chords_of_keys().astype(float)
    votes[np.arange(24), np.arange(24)] += 0.5
    votes[np.arange(24), (np.arange(24) + 7) % 12] += 0.25
    shares = moving_mean(triad_shares(chords, bar_lines), window)
    return np.repeat((shares[::hop] @ votes.T).argmax(axis=1), hop)[: len(shares)]


def find_keys(features: Features, rhythm: Rhythm, chords: list[ChordSpan]) -> Keys:
    return (
        keys_of_path(vote(chords, rhythm.bar_lines), rhythm.bar_lines) if any(span.chord for span in chords) else Keys()
    )
