"""Moves chords and keys between spans and steps."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from indexer.analysis.arrays import Array, Matrix, Times, runs
from indexer.analysis.stages import ChordSpan, Keys
from indexer.theory.chords import INTERVALS, Chord
from indexer.theory.keys import Key

NONE = 48  # the state after the 48 triads


def triads_at(chords: Sequence[tuple[Any, ...]], times: Times) -> Array:
    """The triad index that sounds at each time, or NONE."""
    indices = np.array([NONE, *(span[2].index if span[2] else NONE for span in chords)])
    return indices[np.searchsorted([span[0] for span in chords], times, side="right")]


def triad_shares(chords: Sequence[tuple[Any, ...]], edges: Times) -> Matrix:
    """(steps, 48): the share of each step that each triad holds."""
    moments = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(5) + 0.5) / 5
    return np.eye(NONE + 1, dtype=np.float32)[triads_at(chords, moments)].mean(axis=1)[:, :NONE]


def triad_templates() -> Matrix:
    """(48, 12): which pitch classes each triad holds."""
    chords = map(Chord.from_index, range(NONE))
    return np.array([np.isin((np.arange(12) - chord.root) % 12, INTERVALS[chord.quality]) for chord in chords], float)


def triad_spans(path: Array, edges: Times, chances: Matrix) -> list[ChordSpan]:
    return [
        ChordSpan(
            edges[start],
            edges[end],
            Chord.from_index(state) if state < NONE else None,
            chances[start:end, state].mean(),
        )
        for start, end, state in runs(path)
    ]


def keys_of_path(path: Array, edges: Times) -> Keys:
    """Key indices by step as spans. The main key is the one held longest, and its share is the confidence."""
    held = np.bincount(path, np.diff(edges), 24)
    spans = [(float(edges[start]), float(edges[end]), Key.from_index(state)) for start, end, state in runs(path)]
    return Keys(Key.from_index(int(held.argmax())), float(held.max() / held.sum()), spans)
