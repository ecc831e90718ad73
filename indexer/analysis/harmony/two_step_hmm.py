"""`two-step-hmm`: the key signature first, then the mode, each by an HMM on 24-bin chroma (Chai 2006)."""

import numpy as np

from indexer.analysis.arrays import unit_rows
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.features import Features
from indexer.analysis.harmony.timelines import keys_of_path
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import ChordSpan, Keys, Rhythm
from indexer.analysis.viterbi import sticky, viterbi

_PAPER_RATE = 11025 / 512  # frames a second; each of ours counts for that many more
_DIATONIC = np.isin(np.arange(24), 2 * np.array([0, 2, 4, 5, 7, 9, 11]))
_MODES = np.eye(24)[[2 * 7, 2 * 9]] + np.eye(24)[[0, 2 * 4]]  # tonic and dominant of the major and its relative minor


def find_keys(
    features: Features, rhythm: Rhythm, chords: list[ChordSpan], *, stay: float = 0.996, leave_mode: float = 1e-20
) -> Keys:
    """The chance of a frame is its cosine with a template."""
    chroma = unit_rows(plain_chroma(features.spectra.pitch, bins=24))
    weight = _PAPER_RATE / PITCH_RATE * features.sounding[:, None]
    scales = unit_rows(np.array([np.roll(_DIATONIC, 2 * tonic) for tonic in range(12)], float))
    signature = viterbi(weight * np.log(chroma @ scales.T + 1e-6), sticky(12, np.log(11 * stay / (1 - stay))))
    in_c = np.take_along_axis(chroma, (np.arange(24) + 2 * signature[:, None]) % 24, axis=1)
    minor = viterbi(weight * np.log(in_c @ unit_rows(_MODES).T + 1e-6), sticky(2, -np.log(leave_mode)))
    edges = np.linspace(0, features.duration, len(chroma) + 1)
    return keys_of_path((signature + 9 * minor) % 12 + 12 * minor, edges)
