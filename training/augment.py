"""Changes to a spectrum that leave its labels true."""

import numpy as np
from numpy.random import Generator

from indexer.analysis.arrays import Array, Matrix


def resampled(rows: Array, positions: Array) -> Array:
    """The rows at fractional positions along the first axis."""
    positions = np.clip(positions, 0, len(rows) - 1.001)
    below, share = positions.astype(int), (positions % 1).astype(np.float32)[:, None]
    first = below.min()
    near = rows[first : below.max() + 2].astype(np.float32)
    return near[below - first] * (1 - share) + near[below - first + 1] * share


def stretch_positions(available: int, wanted: int, rng: Generator, spread: float) -> Array:
    """Where to read `wanted` frames from, at a random place and speed."""
    speed = min(np.exp(rng.uniform(-spread, spread)), (available - 1) / wanted)
    room = available - 1 - speed * wanted
    return np.clip(rng.uniform(-0.05, 1.05), 0, 1) * room + speed * np.arange(wanted)


def equalised(spectrum: Matrix, rng: Generator, depth: float = 0.5) -> Matrix:
    """A random smooth frequency response and gain."""
    bands = spectrum.shape[1]
    curve = np.interp(np.arange(bands), np.linspace(0, bands, 7), rng.normal(0, depth * rng.random(), 7))
    return spectrum * np.exp(curve + rng.normal(0, 0.3)).astype(np.float32)


def mixed(first: Matrix, second: Matrix) -> Matrix:
    """Unrelated sounds add in power."""
    return np.sqrt(first**2 + second**2)
