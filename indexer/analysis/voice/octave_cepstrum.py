"""Octave-scale cepstral coefficients (Maddage 2006)."""

import numpy as np
import scipy.fft

from indexer.analysis.arrays import Matrix
from indexer.analysis.features import Features
from indexer.analysis.spectra import mel_frequencies, pitch_frequencies, triangles

# Filters spaced evenly inside each octave up to 8192 Hz. The paper has four more above that; our spectra end there.
_FILTERS = (6, 8, 12, 12, 8, 8, 6)


def octave_cepstra(features: Features, count: int) -> Matrix:
    """(frames at PITCH_RATE, count), without the coefficient that follows loudness."""
    limits = [32, *(128 * 2 ** np.arange(len(_FILTERS)))]
    centres = np.concatenate(
        [np.linspace(low, high, n, endpoint=False) for low, high, n in zip(limits, limits[1:], _FILTERS, strict=False)]
    )
    centres = np.concatenate([[24], centres, [limits[-1]]])
    fine = features.spectra.pitch @ triangles(centres, pitch_frequencies()[1:-1]).T
    coarse = np.exp(features.bands) @ triangles(centres, mel_frequencies()[1:-1]).T
    energies = np.where(centres[1:-1] < 2048, fine, coarse)
    return scipy.fft.dct(np.log(energies + 0.002), norm="ortho")[:, 1 : count + 1]
