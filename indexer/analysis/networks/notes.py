"""Hears chords, the lead line and harmonic bar lines in the pitch spectrum."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix
from indexer.analysis.networks.layers import Layers, Tensor, in_chunks, in_context, load_weights
from indexer.analysis.spectra import BINS_PER_NOTE, LOWEST_NOTE, NOTES

# Channels of the output, for each root. A whole-frame figure is the mean over the roots.
TRIAD, SEVENTH, NO_CHORD, LEAD, NO_LEAD, DOWNBEAT = slice(0, 4), slice(4, 7), 7, 8, 9, 10
_OCTAVES = 6  # from C1
# In bins from a note's centre: its neighbours, its partials, and the notes whose partial it may be.
_OFFSETS = np.array([-57, -36, -21, -3, -2, -1, 0, 1, 2, 3, 21, 35, 36, 37, 56, 57, 58, 72, 84, 93])
_CENTRES = (np.arange(24, 24 + 12 * _OCTAVES).reshape(_OCTAVES, 12).T.ravel() - LOWEST_NOTE) * BINS_PER_NOTE + 1
_BINS = np.clip(_CENTRES[:, None] + _OFFSETS, 0, NOTES * BINS_PER_NOTE - 1)


def prepare(pitch: Array) -> Array:
    """(..., frames, bins) magnitudes -> (..., frames, 72 notes, the bins that tell of each)."""
    loudness = np.sqrt(np.mean(pitch**2, axis=-1, keepdims=True))
    return np.take(np.log1p(pitch / (0.25 * loudness + 0.004)), _BINS, axis=-1)


def salience(layers: Layers, x: Tensor) -> Tensor:
    x = layers.conv("partials", x, 16)
    x = layers.conv("notes", x, 8, (3, 1))
    return layers.conv("octaves", x.reshape(*x.shape[:2], 12, _OCTAVES * 8), 16)


def interpret(layers: Layers, x: Tensor) -> Tensor:
    x = layers.octave("intervals", x, 32)
    x = in_context(layers, "context", x, (1, 2, 4, 8, 16, 3))
    return layers.conv("out", layers.conv("last", x, 32), 11, relu=False)


def forward(layers: Layers, x: Tensor) -> Tensor:
    """(batch, frames, 12 roots, 11) logits."""
    return interpret(layers, salience(layers, x))


def note_logits(pitch: Matrix) -> Array:
    layers = Layers(load_weights("notes"))
    # The first layers are wide and look one frame each way, so they run in stretches that fit the cache.
    notes = in_chunks(lambda frames: salience(layers, prepare(frames[None]))[0], pitch, size=100, margin=1)
    return in_chunks(lambda frames: interpret(layers, frames[None])[0], notes, size=500, margin=34)
