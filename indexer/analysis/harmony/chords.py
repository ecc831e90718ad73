"""The default chord method."""

import functools
from collections.abc import Callable

import numpy as np

from indexer.analysis.arrays import Array, Matrix, Times, log_softmax, pool
from indexer.analysis.features import Features
from indexer.analysis.harmony.keys import find_keys
from indexer.analysis.harmony.timelines import NONE, triad_spans
from indexer.analysis.networks import notes
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.networks.progression import progression_logits
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import ChordSpan, Rhythm
from indexer.analysis.viterbi import sticky, viterbi
from indexer.theory.chords import Chord
from indexer.theory.keys import Key

_WITH_SEVENTH = {("maj", 1): "7", ("maj", 2): "maj7", ("min", 1): "min7", ("dim", 1): "hdim7"}
_CHANGE_COST = np.array([0.3, 2.6, 1.2, 2.2])  # by the beat's place in the bar
_LEAST_TONAL = 1.14


class _Reading:
    """Two networks' opinions of each beat; `records` is the weight of the one that was fitted on records."""

    def __init__(self, features: Features, rhythm: Rhythm, *, records: float = 0.4, change: float = 0.8) -> None:
        self._grid = grid = rhythm.grid
        heard = pool(features.notes[..., : notes.LEAD], grid, PITCH_RATE)
        read = progression_logits(pool(features.chroma, half_beats(grid), PITCH_RATE), rhythm.places == 0)
        self.logits = (1 - records) * heard + records * read
        triads = self.logits[..., notes.TRIAD].swapaxes(1, 2).reshape(-1, NONE)
        evidence = log_softmax(np.column_stack([triads, self.logits[..., notes.NO_CHORD].mean(axis=1)]))
        evidence[~_pitched(features, grid)] = np.where(np.arange(NONE + 1) == NONE, 0, -20)
        self._chances = np.exp(evidence)
        self._evidence = evidence * np.clip(np.diff(grid) / 0.5, 0.05, 1.5)[:, None]
        self._costs = [sticky(NONE + 1, change * cost) for cost in _CHANGE_COST]
        self._places = rhythm.places if rhythm.tempo else np.full(len(rhythm.places), 2)

    def triads(self, habits: Callable[[int], Matrix | float]) -> list[ChordSpan]:
        path = viterbi(self._evidence, lambda beat: self._costs[self._places[beat]] + habits(beat))
        return triad_spans(path, self._grid, self._chances)


def first_reading(features: Features, rhythm: Rhythm) -> list[ChordSpan]:
    """Triads found with no knowledge of the key."""
    return _Reading(features, rhythm).triads(lambda _: 0.0)


def find_chords(features: Features, rhythm: Rhythm, *, grammar: float = 0.3) -> list[ChordSpan]:
    """Chords on the beat grid.

    A first reading gives the key; the second weighs each change by how usual it is there.
    """
    reading = _Reading(features, rhythm)
    spans = reading.triads(lambda _: 0.0)
    if keys := find_keys(features, rhythm, spans).spans:
        current = np.searchsorted([span[0] for span in keys], rhythm.grid[:-1], side="right") - 1
        habits = [grammar * _changes_in(span[2]) for span in keys]
        spans = reading.triads(lambda beat: habits[current[beat]])
    return [_with_seventh(span, reading.logits[slice(*np.searchsorted(rhythm.grid, span[:2]))]) for span in spans]


def half_beats(grid: Times) -> Times:
    return np.interp(np.arange(2 * len(grid) - 1) / 2, np.arange(len(grid)), grid)


def _pitched(features: Features, grid: Times) -> Array:
    """Silence, noise and bare drums hold no chord, whatever the networks make of them."""
    spectrum = pool(features.spectra.pitch[:, 60:240], grid, PITCH_RATE)
    peaks = spectrum[:, 3:-3] ** 2
    ratio = peaks.sum(axis=1) / (
        (spectrum[:, :-6] * spectrum[:, 6:] + spectrum[:, 1:-5] * spectrum[:, 5:-1]).sum(axis=1) / 2 + 1e-12
    )
    return (pool(features.sounding, grid, PITCH_RATE) > 0.4) & (np.percentile(ratio, 75) > _LEAST_TONAL)


@functools.cache
def _changes_in(key: Key) -> Matrix:
    """The log chance of each change of chord in a key, from the Billboard charts; staying is free."""
    order = [*(Chord.from_index(index).transposed(-key.tonic).index for index in range(NONE)), NONE]
    changes = load_weights("priors")["chord_changes"][int(key.minor)][np.ix_(order, order)]
    return np.where(np.eye(NONE + 1, dtype=bool), 0, changes)


def _with_seventh(span: ChordSpan, logits: Array) -> ChordSpan:
    if span.chord is None:
        return span
    seventh = int(logits[:, span.chord.root, notes.SEVENTH].mean(axis=0).argmax())
    return span._replace(
        chord=Chord(span.chord.root, _WITH_SEVENTH.get((span.chord.quality, seventh), span.chord.quality))
    )
