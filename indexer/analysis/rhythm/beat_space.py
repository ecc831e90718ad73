"""Beat-space segmentation: frames of an eighth note, from the onsets of octave sub-bands (Maddage 2006)."""

import numpy as np

from indexer.analysis.arrays import Times
from indexer.analysis.compiled import librosa_call
from indexer.analysis.spectra import MEL_RATE, Spectra, mel_frequencies
from indexer.audio.decode import SAMPLE_RATE

_WEIGHTS = (1.0, 1.0, 0.6, 0.6, 0.6, 0.6, 1.0, 1.0)  # bass and snare mark the beat


def eighth_notes(spectra: Spectra) -> Times:
    """Frame edges from 0 to the duration. The four low bands give changes of spectrum, the four high ones of energy."""
    band_of = np.clip(np.log2(mel_frequencies()[1:-1] / 64), 0, 7).astype(int)
    onsets = np.zeros(len(spectra.mel))
    for band, weight in enumerate(_WEIGHTS):
        bins = spectra.mel[:, band_of == band]
        if band >= 4:
            bins = np.linalg.norm(bins, axis=1, keepdims=True)
        rise = np.maximum(np.diff(np.log1p(20 * bins), axis=0, prepend=0), 0).sum(axis=1)
        onsets += weight * rise / (rise.std() + 1e-6)
    # The period by autocorrelation, then evenly spaced beats by dynamic programming.
    _, beats = librosa_call(
        "beat.beat_track",
        onset_envelope=onsets,
        sr=SAMPLE_RATE,
        hop_length=SAMPLE_RATE // MEL_RATE,
        units="time",
        trim=False,
    )
    if len(beats) < 2:
        beats = np.arange(0, spectra.duration, 0.5)
    edges = np.concatenate([beats, (beats[1:] + beats[:-1]) / 2])
    return np.unique([0, *edges[edges < spectra.duration], spectra.duration])
