"""Turns a score into sound that is more like a record than a plain MIDI render is."""

import functools

import fluidsynth
import numpy as np
import scipy.signal
from numpy.random import Generator

from indexer.analysis.arrays import Array, Matrix
from indexer.audio.decode import SAMPLE_RATE
from training.score import Part

_CHANNELS = 48
_DRUM_BANK = 128
_VOWELS = np.array([[730, 1090, 2440], [530, 1840, 2480], [300, 2250, 3000], [500, 850, 2410], [330, 870, 2240]])


@functools.cache
def _synth(soundfont: str) -> tuple[fluidsynth.Synth, int]:
    options = {"synth.reverb.active": 0, "synth.chorus.active": 0, "synth.polyphony": 256}
    synth = fluidsynth.Synth(gain=0.25, samplerate=SAMPLE_RATE, channels=_CHANNELS, **options)
    return synth, synth.sfload(soundfont)


def play(parts: list[Part], soundfont: str, seconds: float, cents: Array) -> Array:
    """Mono samples of the parts from time 0, each detuned by its `cents`."""
    synth, font = _synth(soundfont)
    synth.system_reset()
    synth.get_samples(
        4096
    )  # lets the last piece's voices end, or each control change below would queue an update to them
    events = []
    for channel, part in enumerate(parts[:_CHANNELS]):
        bank = _DRUM_BANK if part.role == "drums" else 0
        program = part.program if synth.sfpreset_name(font, bank, part.program) else 0
        synth.program_select(channel, font, bank, program)
        fine = int(8192 + cents[channel] * 81.92)
        for number, value in ((101, 0), (100, 1), (38, fine % 128), (6, fine // 128), (101, 127), (100, 127)):
            synth.cc(channel, number, value)
        for time, number, value in part.controls[(part.controls[:, 0] < seconds) & (part.controls[:, 1] != 0)]:
            events.append((time, 0, channel, int(number), int(value)))
        for start, end, pitch, velocity in part.notes[(part.notes[:, 1] > 0) & (part.notes[:, 0] < seconds)]:
            events.append((max(start, 0), 2, channel, int(pitch), int(np.clip(velocity, 1, 127))))
            events.append((max(end - 0.004, start + 0.02), 1, channel, int(pitch), 0))
    blocks, position, length = [], 0, int(seconds * SAMPLE_RATE)
    for time, kind, channel, first, second in sorted(events, key=lambda event: event[:2]):
        due = min(int(time * SAMPLE_RATE), length)
        if due - position >= 64:
            blocks.append(synth.get_samples(due - position))
            position = due
        if kind:
            synth.noteon(channel, first, second)
        elif first < 0:
            synth.pitch_bend(channel, second)
        else:
            synth.cc(channel, first, second)
    stereo = np.concatenate([*blocks, synth.get_samples(length - position + 1)]).astype(np.float32)
    return (stereo[::2] + stereo[1::2])[:length] / 65536


def sing(notes: Matrix, seconds: float, cents: float, rng: Generator) -> Array:
    """A voice-like line: a buzz with scoops, drift and vibrato, through vowel formants, with consonants."""
    out = np.zeros(int((seconds + 8) * SAMPLE_RATE), np.float32)
    octave = -12 * int(np.median(notes[:, 2]) > rng.uniform(58, 76))
    vibrato, sloppiness, size = rng.uniform(0, 0.7), rng.uniform(0.05, 0.35), rng.uniform(0.9, 1.25)
    previous = notes[0, 2]
    for start, end, pitch, _ in notes[(notes[:, 0] > 0.1) & (notes[:, 0] < seconds)]:
        time = np.arange(int(np.clip(end - start + 0.04, 0.08, 6) * SAMPLE_RATE)) / SAMPLE_RATE
        scoop = np.clip(previous - pitch, -4, 3) - rng.random()
        contour = pitch + octave + cents / 100 + scoop * np.exp(-time / rng.uniform(0.02, 0.09))
        contour += rng.normal(0, sloppiness) + rng.normal(0, sloppiness) * np.sin(time * rng.uniform(2, 9))
        contour += vibrato * np.minimum(time / 0.5, 1) * np.sin(time * rng.uniform(30, 40))
        buzz = np.cumsum(440 * 2 ** ((contour - 69) / 12) / SAMPLE_RATE) % 1 - 0.5 + rng.normal(0, 0.02, len(time))
        sound = 0.1 * scipy.signal.lfilter([0.2], [1, -0.8], buzz)
        for formant, gain in zip(_VOWELS[rng.integers(len(_VOWELS))] * size, (1, 1.2, 0.9), strict=True):
            sound += gain * scipy.signal.lfilter(*scipy.signal.iirpeak(formant, 5, SAMPLE_RATE), buzz)
        sound *= (
            np.minimum(time / rng.uniform(0.015, 0.06), 1) * np.minimum(time[::-1] / 0.05, 1) / (sound.std() + 1e-6)
        )
        first = max(int((start + rng.normal(0, 0.02)) * SAMPLE_RATE), 1600)
        out[first : first + len(sound)] += sound * rng.uniform(0.6, 1.2)
        out[first - 1400 : first] += np.diff(rng.normal(0, 0.4 * rng.random() ** 3, 1401)) * np.hanning(1400)
        previous = pitch
    return out[: int(seconds * SAMPLE_RATE)]


def master(samples: Array, rng: Generator) -> Array:
    """Random reverb, compression, saturation and hiss."""
    samples = samples / (samples.std() + 1e-6)
    if rng.random() < 0.8:
        time = np.arange(int(rng.uniform(0.3, 2.2) * SAMPLE_RATE))
        tail = scipy.signal.lfilter([1], [1, -0.6], rng.normal(size=len(time))) * np.exp(-6 * time / len(time))
        tail[:300] = 0
        tail = (tail * rng.uniform(0.1, 0.9) / np.linalg.norm(tail)).astype(np.float32)
        samples = samples + scipy.signal.oaconvolve(samples, tail)[: len(samples)]
    if rng.random() < 0.5:
        decay = np.exp(-1 / (rng.uniform(0.01, 0.2) * SAMPLE_RATE))
        samples = samples / (scipy.signal.lfilter([1 - decay], [1, -decay], samples**2) + 0.1) ** rng.uniform(0.1, 0.4)
    if rng.random() < 0.4:
        samples = np.tanh(samples / samples.std() * rng.uniform(0.2, 0.8))
    hiss = scipy.signal.lfilter([1], [1, -0.9], rng.standard_normal(len(samples), np.float32))
    return (0.1 * (samples / (samples.std() + 1e-6) + hiss * 10 ** rng.uniform(-4, -1.5))).astype(np.float32)
