"""Hears beats and bar lines in the mel spectrum."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix
from indexer.analysis.networks.layers import Layers, Tensor, in_chunks, in_context, load_weights


def prepare(mel: Array) -> Array:
    """(..., frames, bands) magnitudes -> (..., frames, 1, features): rises by band, and a coarse envelope."""
    level = np.log1p(40 * mel)
    rise = np.zeros_like(level)
    rise[..., 2:, :] = np.maximum(level[..., 2:, :] - level[..., :-2, :], 0)
    paired = rise[..., 16::2] + rise[..., 17::2]
    envelope = level[..., 0::4] + level[..., 1::4] + level[..., 2::4] + level[..., 3::4]
    return np.concatenate([2 * rise[..., :16], paired, 0.15 * envelope], axis=-1)[..., None, :]


def forward(layers: Layers, x: Tensor) -> Tensor:
    """(batch, frames, 2): the logits of a beat and of a downbeat. The frames are even in number."""
    near = layers.conv("onsets", layers.dropout(x, 0.05), 40, (3, 1))
    far = layers.conv("halved", near, 48, (3, 1), stride=(2, 1))
    far = in_context(layers, "context", far, (1, 2, 4, 8, 16, 32, 3, 12, 48), taps=5, dropout=0.05)
    far = layers.conv("doubled", far, 48).reshape(*near.shape[:3], 24)
    joined = layers.conv("joined", layers.concat([near, far]), 24, (3, 1))
    return layers.conv("out", joined, 2, relu=False)[:, :, 0]


def pulse_logits(mel: Matrix) -> Matrix:
    layers = Layers(load_weights("pulse"))

    def run(frames: Matrix) -> Matrix:
        even = np.pad(frames, ((0, len(frames) % 2), (0, 0)))
        return forward(layers, prepare(even[None]))[0, : len(frames)]

    return in_chunks(run, mel, size=16000, margin=500)
