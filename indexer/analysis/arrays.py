"""The array types of the analysis, and the few operations on them that every stage needs."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Curve = Array  # one value a frame, beat or bar
Matrix = Array  # time runs along the first axis
Times = Array  # seconds, rising


def unit_rows(rows: Matrix) -> Matrix:
    """Each row scaled to length 1; rows of zeros stay so."""
    return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + 1e-9)


def standardised(rows: Array) -> Array:
    """Each column with mean 0 and deviation 1."""
    return (rows - rows.mean(axis=0)) / (rows.std(axis=0) + 1e-6)


def sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def log_softmax(logits: Array) -> Array:
    shifted = logits - logits.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


def pool(frames: Array, edges: Times, rate: float = 1.0) -> Array:
    """The mean of the frames between each two neighbouring edges; frame i is centred on i / rate.

    A frame that an edge cuts is shared between its two sides.
    """
    position = np.clip(np.asarray(edges, float) * rate + 0.5, 0, len(frames))
    whole = np.minimum(position.astype(int), len(frames) - 1)
    column = (-1,) + (1,) * (frames.ndim - 1)
    sums = np.add.reduceat(frames, whole, axis=0, dtype=np.float32)[:-1]
    sums[whole[1:] == whole[:-1]] = 0
    cut = frames[whole] * (position - whole).reshape(column)
    return ((sums + np.diff(cut, axis=0)) / np.maximum(np.diff(position), 1e-6).reshape(column)).astype(np.float32)


def runs(labels: Array) -> Iterator[tuple[int, int, Any]]:
    """(first index, index after the last, value) of each stretch of equal values."""
    if len(labels):
        cuts = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
        for start, end in itertools.pairwise(cuts):
            yield start, end, labels[start].item()


def moving_mean(values: Array, width: int) -> Array:
    """The mean over `width` steps around each step; the window shrinks at the ends."""
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0, dtype=np.float64)])
    low = np.maximum(np.arange(len(values)) - width // 2, 0)
    high = np.minimum(np.arange(len(values)) + (width + 1) // 2, len(values))
    counts = (high - low).reshape((-1,) + (1,) * (values.ndim - 1))
    return ((totals[high] - totals[low]) / counts).astype(np.float32)
