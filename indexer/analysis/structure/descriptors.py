"""Classic descriptors of a spectrum's shape, for the texture methods."""

import numpy as np

from indexer.analysis.arrays import Matrix
from indexer.analysis.features import Features
from indexer.analysis.spectra import mel_frequencies


def descriptors(features: Features) -> Matrix:
    """(frames at PITCH_RATE, 8): zero crossings, centroid, roll-off, flux, RMS, flatness, bass share, high-
    middle share.

    The rate of zero crossings follows from the spectrum's second moment (Rice), so no samples are needed.
    """
    magnitude, hertz = np.exp(features.bands), mel_frequencies()[1:-1]
    power = magnitude**2
    share = power / power.sum(axis=1, keepdims=True)
    return np.column_stack([
        np.sqrt(share @ hertz**2),
        magnitude @ hertz / magnitude.sum(axis=1),
        hertz[(np.cumsum(share, axis=1) > 0.95).argmax(axis=1)],
        np.linalg.norm(np.diff(magnitude, axis=0, prepend=magnitude[:1]), axis=1),
        np.sqrt(power.sum(axis=1)),
        np.exp(features.bands.mean(axis=1)) / magnitude.mean(axis=1),
        share[:, hertz < 90].sum(axis=1),
        share[:, (hertz > 1600) & (hertz < 4000)].sum(axis=1),
    ])  # fmt: skip
