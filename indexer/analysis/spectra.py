"""The two spectra that every stage shares: one sharp in time, one sharp in pitch."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
import scipy.sparse

from indexer.analysis.arrays import Array, Curve, Matrix
from indexer.audio.decode import SAMPLE_RATE

MEL_RATE = 50  # frames a second
MEL_BANDS = 80
PITCH_RATE = 10
LOWEST_NOTE = 21  # A0, as a MIDI number
NOTES = 96
BINS_PER_NOTE = 3
SILENCE = 1e-4  # RMS; 80 dB under full scale

_MEL_WINDOW = 1024
_PITCH_WINDOW = 8192


@dataclass(frozen=True)
class Spectra:
    """Magnitudes, scaled so that a track's gain makes no difference. Frame i is centred on i / rate."""

    mel: Matrix  # (frames at MEL_RATE, MEL_BANDS)
    pitch: Matrix  # (frames at PITCH_RATE, NOTES * BINS_PER_NOTE); a note's centre is its middle bin
    level: Curve  # RMS at PITCH_RATE, unscaled
    tuning: float  # semitones from A = 440 Hz; already taken out of `pitch`
    duration: float


def mel_frequencies() -> Array:
    """The centres of the mel bands in Hz, with one more at each end."""
    return 700 * np.expm1(np.linspace(np.log1p(30 / 700), np.log1p(8500 / 700), MEL_BANDS + 2))


def pitch_frequencies() -> Array:
    """The centres of the pitch bins in Hz, with one more at each end."""
    notes = LOWEST_NOTE + (np.arange(NOTES * BINS_PER_NOTE + 2) - 2) / BINS_PER_NOTE
    return 440 * 2 ** ((notes - 69) / 12)


def triangles(centres: Array, frequencies: Array) -> Matrix:
    """(len(centres) - 2, len(frequencies)) triangular filters, none narrower than the bins that it reads."""
    spacing = np.gradient(frequencies)
    distance = frequencies - centres[1:-1, None]
    reach = np.where(distance < 0, np.diff(centres)[:-1, None], np.diff(centres)[1:, None])
    weights = np.maximum(0, 1 - np.abs(distance) / np.maximum(reach, spacing))
    return (weights / np.sqrt(np.maximum(weights.sum(axis=1, keepdims=True), 1e-9))).astype(np.float32)


@functools.cache
def _bank(window: int) -> Any:
    centres = mel_frequencies() if window == _MEL_WINDOW else pitch_frequencies()
    frequencies = np.fft.rfftfreq(window, 1 / SAMPLE_RATE)
    return scipy.sparse.csr_array(triangles(centres, frequencies[frequencies < centres[-1]]))


class _Transform:
    """A filtered STFT that takes its samples a block at a time."""

    def __init__(self, window: int, rate: int) -> None:
        self._window = (np.hanning(window) * 4 / window).astype(np.float32)
        self._bank = _bank(window)
        self._hop = SAMPLE_RATE // rate
        self._waiting = np.zeros(window // 2, np.float32)
        self._rows: list[Matrix] = []

    def add(self, samples: Array) -> None:
        self._waiting = np.concatenate([self._waiting, samples])
        size = len(self._window)
        if len(self._waiting) < size:
            return
        frames = np.lib.stride_tricks.sliding_window_view(self._waiting, size)[:: self._hop]
        step = 2**17 // size  # keeps each batch in the processor's cache
        for first in range(0, len(frames), step):
            spectrum = scipy.fft.rfft(frames[first : first + step] * self._window, overwrite_x=True)
            self._rows.append((self._bank @ np.abs(spectrum[:, : self._bank.shape[1]]).T).T)
        self._waiting = self._waiting[len(frames) * self._hop :]

    def finish(self) -> Matrix:
        self.add(np.zeros(len(self._window) // 2, np.float32))
        rows, self._rows = self._rows, []
        return np.ascontiguousarray(np.concatenate(rows))


def compute_spectra(blocks: Iterable[Array]) -> Spectra:
    """Both spectra in one pass over mono float32 samples at SAMPLE_RATE."""
    fast, fine = _Transform(_MEL_WINDOW, MEL_RATE), _Transform(_PITCH_WINDOW, PITCH_RATE)
    count = 0
    for block in blocks:
        fast.add(block)
        fine.add(block)
        count += len(block)
    mel, pitch = fast.finish(), fine.finish()
    power = np.einsum("ij,ij->i", mel, mel) / 3
    starts = np.maximum(np.arange(len(pitch)) * (MEL_RATE // PITCH_RATE) - 2, 0)
    level = np.sqrt(np.add.reduceat(power, starts) / np.diff(starts, append=len(power)))
    sounding = level[level > SILENCE]
    gain = 1 / float(np.percentile(sounding, 80)) if len(sounding) else 1.0
    mel *= gain
    pitch *= gain
    tuning = _tuning(pitch)
    _retune(pitch, tuning)
    return Spectra(mel, pitch, level.astype(np.float32), tuning, count / SAMPLE_RATE)


def _tuning(pitch: Matrix) -> float:
    """Where in the semitone the energy lies, from C3 up: lower bins are too wide to tell."""
    mean = pitch[:, 27 * BINS_PER_NOTE : 78 * BINS_PER_NOTE].mean(axis=0)
    contrast = mean[1:-1] / (mean[:-2] + mean[1:-1] + mean[2:] + 1e-9) - 1 / 3
    return float(np.angle(contrast @ np.exp(2j * np.pi * np.arange(len(contrast)) / BINS_PER_NOTE)) / (2 * np.pi))


def _retune(pitch: Matrix, tuning: float) -> None:
    position = np.clip(np.arange(pitch.shape[1]) + tuning * BINS_PER_NOTE, 0, pitch.shape[1] - 1.001)
    below, share = position.astype(int), (position % 1).astype(np.float32)
    for first in range(0, len(pitch), 2000):
        rows = pitch[first : first + 2000]
        rows[:] = rows[:, below] * (1 - share) + rows[:, below + 1] * share
