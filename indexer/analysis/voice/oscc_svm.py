"""`oscc-svm`: an RBF support vector machine on octave-scale cepstra, corrected by bars (Maddage 2006)."""

import numpy as np
from scipy.spatial.distance import cdist

from indexer.analysis.arrays import Matrix, pool, runs
from indexer.analysis.features import Features
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Rhythm
from indexer.analysis.voice.octave_cepstrum import octave_cepstra
from indexer.record import Span

KERNEL_WIDTH = 0.65


def beat_vectors(features: Features, rhythm: Rhythm) -> Matrix:
    """Each beat's 16 coefficients, less the track's mean, and their spread, which the paper's shorter frames
    would show.
    """
    cepstra = octave_cepstra(features, 16)
    cepstra -= cepstra.mean(axis=0)
    means = pool(cepstra, rhythm.grid, PITCH_RATE)
    return np.hstack([means, pool(np.abs(np.diff(cepstra, axis=0, prepend=cepstra[:1])), rhythm.grid, PITCH_RATE)])


def find_voice(features: Features, rhythm: Rhythm) -> list[Span]:
    """Phrases fill whole bars, so each bar goes by the sum of its beats."""
    model = load_weights("oscc_svm")
    vectors, support = (beat_vectors(features, rhythm) - model["centre"]) @ model["rotation"], model["support"]
    parts = np.array_split(vectors, len(vectors) // 1000 + 1)
    kernels = (np.exp(-cdist(part, support, "sqeuclidean") / KERNEL_WIDTH) for part in parts)
    margins = np.concatenate([kernel @ model["weights"] for kernel in kernels])
    lines = rhythm.bar_lines
    sung = pool(margins + model["bias"], np.searchsorted(rhythm.grid, lines) - 0.5) > 0
    sung &= pool(features.sounding, lines, PITCH_RATE) > 0.5
    return [(float(lines[first]), float(lines[last])) for first, last, state in runs(sung) if state]
