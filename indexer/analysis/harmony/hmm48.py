"""`hmm48`: 48 trained chord models on beat-space frames, corrected by key and bar position (Maddage 2006)."""

import numpy as np
from scipy.special import logsumexp

from indexer.analysis.arrays import Array, Matrix, Times, log_softmax, pool, runs, unit_rows
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.features import Features
from indexer.analysis.gaussian_hmm import log_gaussians
from indexer.analysis.harmony.chord_vote import vote
from indexer.analysis.harmony.scales import chords_of_keys
from indexer.analysis.harmony.timelines import NONE, triad_spans
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.rhythm.beat_space import eighth_notes
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import ChordSpan, Rhythm
from indexer.analysis.viterbi import viterbi

STATES, MIXTURES = 3, 3  # the paper's five states include entry and exit


def profiles(pitch: Matrix, edges: Times) -> Matrix:
    """Pitch-class profiles from 128 Hz up."""
    return unit_rows(pool(plain_chroma(pitch, lowest=48, highest=116), edges, PITCH_RATE))


def find_chords(features: Features, rhythm: Rhythm, *, threshold: float = 0.05) -> list[ChordSpan]:
    """The twelve models of a quality are one model transposed: the paper records extra chords for want of data.

    The paper does not say how it finds bar lines, so they come from the rhythm stage.
    """
    edges, model = eighth_notes(features.spectra), load_weights("hmm48")
    evidence = _state_evidence(profiles(features.spectra.pitch, edges), model)
    path = viterbi(evidence.reshape(len(evidence), -1), _transitions(np.repeat(model["stay"], 12, axis=0))) // STATES
    fits = logsumexp(evidence, axis=2)
    chances = np.exp(log_softmax(fits))
    keys = vote(triad_spans(path, edges, chances), rhythm.bar_lines)
    allowed = chords_of_keys()[keys[np.searchsorted(rhythm.bar_lines, edges[:-1], side="right") - 1]]
    for first, last, chord in runs(path):
        if not allowed[first, chord]:
            rivals = np.where(allowed[first], np.exp((fits[first:last] - fits[first:last, [chord]]).mean(axis=0)), 0)
            path[first:last] = rivals.argmax() if rivals.max() > threshold or first == 0 else path[first - 1]
    _move_changes(path, edges, rhythm)
    path[pool(features.sounding, edges, PITCH_RATE) < 0.5] = NONE
    return triad_spans(path, edges, np.column_stack([chances, np.ones(len(chances))]))


def _state_evidence(rows: Matrix, model: dict[str, Array]) -> Array:
    """(frames, 48, STATES) log likelihoods."""
    means, variances = (model[name].reshape(-1, 12) for name in ("means", "variances"))
    by_root = np.stack([log_gaussians(np.roll(rows, -root, axis=1), means, variances) for root in range(12)], axis=1)
    mixed = logsumexp(by_root.reshape(len(rows), 12, 4, STATES, MIXTURES) + np.log(model["shares"]), axis=4)
    return mixed.swapaxes(1, 2).reshape(len(rows), NONE, STATES)


def _transitions(stay: Matrix) -> Matrix:
    """Left to right inside a chord; from its last state to any chord's first."""
    chances = np.diag(stay.ravel()) + np.diag(
        np.where(np.arange(stay.size) % STATES < STATES - 1, 1 - stay.ravel(), 0)[:-1], 1
    )
    chances[STATES - 1 :: STATES, ::STATES] = (1 - stay[:, -1:]) / NONE
    return np.log(chances + 1e-30)


def _move_changes(path: Array, edges: Times, rhythm: Rhythm) -> None:
    """A change moves by a frame if that puts it on a stronger place: bar, then half bar, then beat."""
    nearest = np.searchsorted(rhythm.grid[:-2], edges - 0.1)
    strength = np.where(np.abs(rhythm.grid[nearest] - edges) < 0.1, np.array([3, 1, 2, 1])[rhythm.places[nearest]], 0)
    for first, last, chord in list(runs(path))[1:]:
        if strength[first - 1] > max(strength[first], strength[first + 1]):
            path[first - 1] = chord
        elif strength[first + 1] > strength[first] and last - first > 1:
            path[first] = path[first - 1]
