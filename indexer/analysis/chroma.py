"""Pitch-class profiles from the pitch spectrum."""

import functools

import numpy as np

from indexer.analysis.arrays import Matrix
from indexer.analysis.spectra import BINS_PER_NOTE, LOWEST_NOTE

_NOTES = 84
_BINS = _NOTES * BINS_PER_NOTE + 3


def note_chroma(pitch: Matrix) -> Matrix:
    """(frames, 24): bass then treble pitch classes from C, of notes rather than partials.

    Mauch and Dixon's NNLS chroma: whiten the spectrum, then explain it as a non-negative sum of
    harmonic series. The McGill Billboard chroma is of this kind, so models fitted there apply here.
    """
    smooth, notes, fold = _tables()
    overlap = notes @ notes.T
    chroma = []
    for first in range(0, len(pitch), 1000):
        spectrum = pitch[first : first + 1000, :_BINS]
        excess = spectrum - spectrum @ smooth
        whitened = np.maximum(excess, 0) / (np.sqrt(excess**2 @ smooth) + 2e-4)
        evidence = whitened @ notes.T
        strength = evidence + 1e-6
        for _ in range(20):  # multiplicative updates; the floor keeps denormal numbers, which are slow, out
            strength = np.maximum(strength * evidence / (strength @ overlap), 1e-6)
        chroma.append(strength @ fold)
    return np.concatenate(chroma)


def plain_chroma(pitch: Matrix, *, bins: int = 12, lowest: int = 36, highest: int = 107) -> Matrix:
    """(frames, bins): magnitudes between two MIDI notes, folded into one octave from C."""
    note = LOWEST_NOTE + (np.arange(pitch.shape[-1]) - 1) / BINS_PER_NOTE
    distance = np.abs((note[:, None] * bins / 12 - np.arange(bins) + bins / 2) % bins - bins / 2)
    weights = np.maximum(0, 1 - distance / (0.67 if bins == 12 else 1))
    weights[(note < lowest - 0.5) | (note > highest + 0.5)] = 0
    return pitch @ weights.astype(np.float32)


@functools.cache
def _tables() -> tuple[Matrix, Matrix, Matrix]:
    bins = np.arange(_BINS)
    distance = np.abs(bins[:, None] - bins)
    smooth = np.where(distance <= 9, 0.54 + 0.46 * np.cos(np.pi * distance / 9), 0)
    notes = np.zeros((_NOTES, _BINS))
    for harmonic in range(1, 21):
        offset = bins - 1 - BINS_PER_NOTE * (np.arange(_NOTES)[:, None] + 12 * np.log2(harmonic))
        notes += 0.7 ** (harmonic - 1) * np.where(np.abs(offset) < 1.5, np.cos(np.pi * offset / 3) ** 2, 0)
    fold = np.zeros((_NOTES, 24))
    for note in range(_NOTES):
        pitch_class = (LOWEST_NOTE + note) % 12
        fold[note, pitch_class] = np.sin(np.pi * (note + 0.5) / 37) ** 2 if note < 37 else 0
        fold[note, 12 + pitch_class] = np.sin(np.pi * (note + 0.5) / _NOTES) ** 2
    return (smooth / smooth.sum(axis=0)).astype(np.float32), notes.astype(np.float32), fold.astype(np.float32)
