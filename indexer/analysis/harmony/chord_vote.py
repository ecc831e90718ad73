"""`chord-vote`: the key that holds most of the chords in each 16 bars (Maddage 2006)."""

import numpy as np

from indexer.analysis.arrays import Array, Times, moving_mean
from indexer.analysis.features import Features
from indexer.analysis.harmony.scales import key_votes
from indexer.analysis.harmony.timelines import keys_of_path, triad_shares
from indexer.analysis.stages import ChordSpan, Keys, Rhythm


def vote(chords: list[ChordSpan], bar_lines: Times, *, window: int = 16, hop: int = 2) -> Array:
    """The key index of each bar."""
    shares = moving_mean(triad_shares(chords, bar_lines), window)
    return np.repeat((shares[::hop] @ key_votes().T).argmax(axis=1), hop)[: len(shares)]


def find_keys(features: Features, rhythm: Rhythm, chords: list[ChordSpan]) -> Keys:
    return (
        keys_of_path(vote(chords, rhythm.bar_lines), rhythm.bar_lines) if any(span.chord for span in chords) else Keys()
    )
