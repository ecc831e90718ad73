"""Hears a singing voice in the mel spectrum."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix
from indexer.analysis.networks.layers import Layers, Tensor, in_chunks, in_context, load_weights
from indexer.analysis.spectra import MEL_RATE

STRIDE = 4
RATE = MEL_RATE / STRIDE


def prepare(mel: Array, mean: Array) -> Array:
    """Log magnitudes less each band's `mean` over the track, which takes out most of the mastering."""
    return (np.log(mel + 0.002) - mean)[..., None]


def band_means(mel: Array) -> Array:
    return np.log(mel.mean(axis=-2, keepdims=True) + 0.002)


def shapes(layers: Layers, x: Tensor) -> Tensor:
    x = layers.conv("edges", x, 16, (5, 5), stride=(2, 1))
    x = layers.conv("glides", x, 24, (3, 3), stride=(1, 2))
    x = layers.conv("formants", x, 32, (3, 3), stride=(2, 2))
    x = layers.peak(x.reshape(len(x), -1, 4, 32), 2)
    return layers.conv("frames", layers.dropout(x.reshape(len(x), -1, 1, 5 * 32), 0.15), 48, (3, 1))


def interpret(layers: Layers, x: Tensor) -> Tensor:
    x = in_context(layers, "context", x, (1, 2, 4, 8), dropout=0.15)
    return layers.conv("out", x, 1, relu=False)[:, :, 0, 0]


def forward(layers: Layers, x: Tensor) -> Tensor:
    """(batch, frames / STRIDE) logits."""
    return interpret(layers, shapes(layers, x))


def singing_logits(mel: Matrix) -> Curve:
    layers, mean = Layers(load_weights("singing")), band_means(mel)
    found = in_chunks(
        lambda frames: shapes(layers, prepare(frames[None], mean))[0], mel, size=256, margin=12, stride=STRIDE
    )
    return interpret(layers, found[None])[0]
