"""Reads chords from beat-level chroma. Fitted mostly on records, it steadies what renders taught `notes`."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix
from indexer.analysis.networks.layers import Layers, Tensor, in_chunks, in_context, load_weights


def by_pitch_class(chroma: Matrix) -> Array:
    """(steps, 24) bass and treble chroma -> (steps, 12, 2), each scaled by its own level and by the track's."""
    halves = chroma.reshape(len(chroma), 2, 12).swapaxes(1, 2)
    peaks = halves.max(axis=1, keepdims=True)
    return halves / (0.7 * peaks + 0.3 * peaks.mean(axis=0) + 1e-3)


def prepare(half_beats: Matrix, is_downbeat: Curve) -> Array:
    """Chroma for each half of each beat -> (beats, 12, 7), with the track's mean standing for its key."""
    halves = by_pitch_class(half_beats)
    shape = (len(is_downbeat), 12)
    whole_track = np.broadcast_to(2 * halves.mean(axis=0), (*shape, 2))
    bar_lines = np.broadcast_to(is_downbeat[:, None, None], (*shape, 1))
    return np.concatenate([halves[0::2], halves[1::2], whole_track, bar_lines], axis=2, dtype=np.float32)


def forward(layers: Layers, x: Tensor) -> Tensor:
    """(batch, beats, 12 roots, 8) logits, laid out as the first channels of `notes`."""
    x = layers.octave("intervals", x, 32)
    x = in_context(layers, "context", x, (1, 2, 4, 8, 16, 1))
    return layers.conv("out", layers.conv("last", x, 32), 8, relu=False)


def progression_logits(half_beats: Matrix, is_downbeat: Curve) -> Array:
    layers = Layers(load_weights("progression"))
    return in_chunks(
        lambda beats: forward(layers, beats[None])[0], prepare(half_beats, is_downbeat), size=1000, margin=32
    )
