"""The operations that the networks are made of, on numpy arrays shaped (batch, time, height, channels)."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from indexer.analysis.arrays import Array, Matrix, log_softmax

WEIGHTS = Path(__file__).parent / "weights"
Tensor = Any  # a numpy array here, a torch tensor in training
Pair = tuple[int, int]
INTERVALS = (np.arange(12)[:, None] - np.arange(12)) % 12  # [pitch class read, pitch class reading]


@functools.cache
def load_weights(name: str) -> dict[str, Array]:
    with np.load(WEIGHTS / f"{name}.npz") as stored:
        return {key: stored[key].astype(np.float32) for key in stored}


class Layers:
    """Runs fitted weights. Training overrides each method with torch's."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._weights = weights

    def conv(
        self,
        name: str,
        x: Tensor,
        width: int,
        kernel: Pair = (1, 1),
        *,
        dilation: Pair = (1, 1),
        stride: Pair = (1, 1),
        relu: bool = True,
    ) -> Tensor:
        """A convolution over time and height to `width` channels, with zeros beyond the edges.

        With `relu`, training normalises each batch first; that is folded into the weights.
        """
        weight = self._weights[f"{name}.weight"]  # (time taps, height taps, channels, width)
        reach = [(taps - 1) * gap for taps, gap in zip(kernel, dilation, strict=True)]
        margins = (reach[0] // 2, reach[1] // 2)
        if any(margins):
            padded = np.zeros(
                (len(x), x.shape[1] + 2 * margins[0], x.shape[2] + 2 * margins[1], x.shape[3]), np.float32
            )
            padded[:, margins[0] : margins[0] + x.shape[1], margins[1] : margins[1] + x.shape[2]] = x
            x = padded
        steps, height = x.shape[1] - reach[0], x.shape[2] - reach[1]
        if kernel[1] == 1:
            rows = x[:, :, :: stride[1]]
        else:
            windows = np.lib.stride_tricks.sliding_window_view(x, reach[1] + 1, axis=2)
            rows = windows[:, :, : height : stride[1], :, :: dilation[1]].swapaxes(3, 4)
            rows = rows.reshape(*rows.shape[:3], -1)
        out = None
        for tap in range(kernel[0]):
            taken = rows[:, tap * dilation[0] : tap * dilation[0] + steps : stride[0]]
            product = taken.reshape(-1, taken.shape[3]) @ weight[tap].reshape(-1, width)
            out = product if out is None else np.add(out, product, out=out)
        assert out is not None
        out += self._weights[f"{name}.bias"]
        if relu:
            np.maximum(out, 0, out=out)
        return out.reshape(*taken.shape[:3], width)

    def octave(self, name: str, x: Tensor, width: int, *, relu: bool = True) -> Tensor:
        """Lets each of 12 pitch classes read all the others by interval, so that transposing commutes with it."""
        matrix = self._weights[f"{name}.weight"][0][INTERVALS].swapaxes(1, 2).reshape(-1, 12 * width)
        out = (x.reshape(-1, len(matrix)) @ matrix).reshape(*x.shape[:3], width)
        out += self._weights[f"{name}.bias"]
        return np.maximum(out, 0, out=out) if relu else out

    def concat(self, parts: list[Tensor], axis: int = 3) -> Tensor:
        return np.concatenate(parts, axis)

    def peak(self, x: Tensor, axis: int) -> Tensor:
        return x.max(axis, keepdims=True)

    def softmax(self, x: Tensor) -> Tensor:
        return np.exp(log_softmax(x))

    def dropout(self, x: Tensor, share: float) -> Tensor:
        return x


def in_context(
    layers: Layers, name: str, x: Tensor, dilations: tuple[int, ...], *, taps: int = 3, dropout: float = 0
) -> Tensor:
    """Residual blocks that look ever further along time, and across pitch classes if the height is 12."""
    width = x.shape[3]
    for block, dilation in enumerate(dilations):
        y = layers.conv(f"{name}{block}.time", x, width, (taps, 1), dilation=(dilation, 1))
        y = layers.dropout(y, dropout)
        if x.shape[2] == 12 and block % 2:
            narrow = layers.conv(f"{name}{block}.narrow", y, 8, relu=False)
            x = x + layers.octave(f"{name}{block}.octave", narrow, width, relu=False)
        x = x + layers.conv(f"{name}{block}.mix", y, width, relu=False)
    return x


def in_chunks(run: Callable[[Array], Array], frames: Array, *, size: int, margin: int, stride: int = 1) -> Matrix:
    """`run` over overlapping stretches of a track, so that memory does not grow with its length.

    `run` gives a row for every `stride` frames; `size` and `margin` are multiples of that.
    """
    outputs = []
    for first in range(0, len(frames), size):
        lead = min(first, margin)
        outputs.append(run(frames[first - lead : first + size + margin])[lead // stride : (lead + size) // stride])
    return np.concatenate(outputs)
