"""Reads the key, second by second and for the whole track, from chords, chroma and the tune."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix
from indexer.analysis.networks.layers import Layers, Tensor, in_context, load_weights
from indexer.analysis.networks.progression import by_pitch_class

CHORDS, CHROMA, LEAD = slice(0, 3), slice(3, 5), 5
MEMBERS = ("tonality0", "tonality1")


def prepare(triads: Matrix, chroma: Matrix, lead: Matrix) -> Array:
    """Each second's share of the 48 triads, its chroma and its tune -> (seconds, 12, 8)."""
    chords = triads[:, :36].reshape(-1, 3, 12).swapaxes(1, 2)
    time = np.arange(len(triads))
    ends = np.exp(-np.column_stack([time, time[::-1]]) / 8)
    parts = [chords, by_pitch_class(chroma), 2 * lead[..., None], np.repeat(ends[:, None], 12, axis=1)]
    return np.concatenate(parts, axis=2, dtype=np.float32)


def forward(layers: Layers, x: Tensor) -> tuple[Tensor, Tensor]:
    """Logits of the 24 keys: (batch, seconds, 24) for each moment and (batch, 24) for the whole."""
    x = layers.octave("intervals", x, 24)
    x = in_context(layers, "near", x, (1, 2, 4, 8), dropout=0.1)
    x = layers.conv("passage", x, 24)
    whole = x.mean(1)[:, None]
    wide = x + layers.octave("whole", whole, 24, relu=False)
    local = layers.conv("local", in_context(layers, "far", wide, (16, 4), dropout=0.1), 2, relu=False)
    main = layers.conv("main", whole, 2, relu=False)
    return local.swapaxes(2, 3).reshape(len(x), -1, 24), 3 * main.swapaxes(2, 3).reshape(len(x), 24)


def key_logits(inputs: Array) -> tuple[Matrix, Array]:
    outputs = [forward(Layers(load_weights(member)), inputs[None]) for member in MEMBERS]
    return np.mean([local[0] for local, _ in outputs], axis=0), np.mean([main[0] for _, main in outputs], axis=0)
