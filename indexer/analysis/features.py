"""What the stages read from a track. Each feature is computed once, when it is first asked for."""

from functools import cached_property

import numpy as np
import scipy.fft

from indexer.analysis.arrays import Array, Curve, Matrix, log_softmax
from indexer.analysis.chroma import note_chroma
from indexer.analysis.networks import notes, pulse, singing
from indexer.analysis.spectra import MEL_BANDS, MEL_RATE, PITCH_RATE, SILENCE, Spectra
from indexer.analysis.voice.second_opinion import with_second_opinion


class Features:
    def __init__(self, spectra: Spectra, samples: Array | None = None) -> None:
        self._samples = samples
        self.spectra = spectra
        self.duration = spectra.duration

    @cached_property
    def sounding(self) -> Curve:
        """Whether each frame at PITCH_RATE is within 50 dB of the track's loud passages."""
        level = self.spectra.level
        return level > max(SILENCE, 0.003 * np.percentile(level, 98))

    @cached_property
    def extent(self) -> tuple[float, float]:
        """When the sound starts and ends."""
        frames = np.flatnonzero(self.sounding)
        return float(frames[0] / PITCH_RATE), min(float(frames[-1] + 1) / PITCH_RATE, self.duration)

    @cached_property
    def pulse(self) -> Matrix:
        """(frames at MEL_RATE, 2): the logits of a beat and of a downbeat."""
        return pulse.pulse_logits(self.spectra.mel)

    @cached_property
    def notes(self) -> Array:
        """(frames at PITCH_RATE, 12, channels): see `networks.notes`."""
        return notes.note_logits(self.spectra.pitch)

    @cached_property
    def singing(self) -> Curve:
        """The logit of a voice, at `singing.RATE`."""
        logits, samples, self._samples = singing.singing_logits(self.spectra.mel), self._samples, None
        return logits if samples is None else with_second_opinion(logits, samples)

    @cached_property
    def chroma(self) -> Matrix:
        """(frames at PITCH_RATE, 24): bass, then treble."""
        return note_chroma(self.spectra.pitch) * self.sounding[:, None]

    @cached_property
    def lead(self) -> Matrix:
        """(frames at PITCH_RATE, 12): the chance that the tune is on each pitch class; the rest is no tune."""
        logits = np.column_stack([self.notes[..., notes.LEAD], self.notes[..., notes.NO_LEAD].mean(axis=1)])
        return np.exp(log_softmax(logits))[:, :12] * self.sounding[:, None]

    @cached_property
    def bands(self) -> Matrix:
        """The mel spectrum's log magnitudes at PITCH_RATE."""
        step, mel = MEL_RATE // PITCH_RATE, self.spectra.mel
        starts = np.maximum(np.arange(len(self.spectra.pitch)) * step - step // 2, 0)
        return np.log(np.add.reduceat(mel, starts) / step + 0.002)

    @cached_property
    def timbre(self) -> Matrix:
        """(frames at PITCH_RATE, 20) mel cepstral coefficients; the first follows loudness."""
        return self.bands @ scipy.fft.dct(np.eye(MEL_BANDS, dtype=np.float32), norm="ortho")[:, :20]

    @cached_property
    def has_drums(self) -> bool:
        """Cymbals and snares keep the top of the spectrum both loud and restless."""
        top = np.exp(self.bands[self.sounding, -8:]).mean(axis=1)
        return bool(np.abs(np.diff(top)).mean() > 0.005)
