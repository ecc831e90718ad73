"""A small band: keys, bass, drums and a lead line."""

import functools
import zlib
from dataclasses import dataclass

import numpy as np

from indexer.analysis.arrays import Array
from indexer.theory.chords import INTERVALS, Chord
from indexer.theory.keys import Key
from indexer.theory.numerals import parse_degree

RATE = 22050
_TUNED = ("verse", "prechorus", "chorus", "bridge")


@dataclass(frozen=True)
class Section:
    name: str
    numerals: str  # a chord a bar
    lift: int = 0  # semitones above the song's key


@dataclass(frozen=True)
class Song:
    title: str
    key: str
    tempo: float
    sections: tuple[Section, ...]
    beats_a_bar: int = 4
    thirds: bool = False  # beats divide in three
    cents: float = 0.0

    @property
    def bar_seconds(self) -> float:
        return self.beats_a_bar * 60 / self.tempo

    def chords(self, section: Section) -> list[Chord]:
        key = Key.parse(self.key).transposed(section.lift)
        return [
            parse_degree(numeral, minor=key.minor).transposed(key.major_tonic) for numeral in section.numerals.split()
        ]

    def timeline(self) -> list[tuple[float, float, Section]]:
        ends = np.cumsum([len(section.numerals.split()) for section in self.sections]) * self.bar_seconds
        return list(zip([0.0, *ends[:-1].tolist()], ends.tolist(), self.sections, strict=True))


def perform(song: Song) -> Array:
    """Mono float32 samples at RATE."""
    out = np.zeros(int((song.timeline()[-1][1] + 2) * RATE), np.float32)
    beat, divisions = 60 / song.tempo, 3 if song.thirds else 2

    def add(time: float, sound: Array, gain: float) -> None:
        room = out[round(time * RATE) :][: len(sound)]
        room += gain * sound[: len(room)]

    for start, _, section in song.timeline():
        full = section.name == "chorus"
        # The same tune each time a section comes round.
        rng, note = np.random.default_rng(zlib.crc32(f"{song.title} {section.name}".encode())), 0
        centre = Key.parse(song.key).tonic % 6 + section.lift + (74 if full else 67)
        for bar, chord in enumerate(song.chords(section)):
            time, tones = (
                start + bar * song.bar_seconds,
                [(chord.root + step) % 12 for step in INTERVALS[chord.quality]],
            )
            voicing = sorted(55 + (tone - 55) % 12 for tone in tones)
            for pitch in voicing:
                add(time, _tone(pitch + song.cents / 100, song.bar_seconds, 0.5, 1.3), 0.075 if full else 0.05)
            for step in range(song.beats_a_bar * divisions):
                moment, count, on_beat = time + step * beat / divisions, step // divisions, step % divisions == 0
                add(moment, _tone(voicing[step % 3] + 12 * full + song.cents / 100, beat, 5, 1.6), 0.07)
                if section.name in ("intro", "outro"):
                    add(moment, _drum("hat"), 0.05 * on_beat)
                    continue
                add(moment, _drum("hat"), 0.08 if full else 0.04)
                if on_beat:
                    strong = count == 0 or (count == 2 and song.beats_a_bar == 4)
                    add(
                        moment,
                        _drum("kick" if strong else "snare"),
                        (0.42 if strong else 0.17) * (1.2 if full else 0.85),
                    )
                    add(
                        moment,
                        _tone(36 + chord.root + song.cents / 100, 0.9 * beat, 2.5, 1.7),
                        0.24 if count == 0 else 0.16,
                    )
                if (
                    section.name in _TUNED
                    and (step == 0 or (on_beat and rng.random() < 0.8))
                    and not (bar % 4 == 3 and count > 1)
                ):
                    choices = [pitch for pitch in range(centre - 5, centre + 7) if pitch % 12 in tones]
                    note = int(np.clip(note + rng.integers(-1, 2), 0, len(choices) - 1))
                    add(
                        moment,
                        _tone(choices[note] + song.cents / 100, 0.95 * beat, 0.8, 1.2, vibrato=0.004),
                        0.17 if full else 0.12,
                    )
        add(start, _drum("crash"), 0.1 * full)
    return np.tanh(out)


@functools.lru_cache(maxsize=512)
def _tone(pitch: float, seconds: float, decay: float, dullness: float, vibrato: float = 0.0) -> Array:
    time = np.arange(int(seconds * RATE), dtype=np.float32) / RATE
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    phase = 2 * np.pi * hertz * (time + vibrato / 35 * np.sin(35 * time))
    wave = sum(np.sin(partial * phase) / partial**dullness for partial in range(1, min(9, int(RATE / 2 / hertz))))
    return wave * np.exp(-decay * time) * np.minimum(time / 0.008, 1) * np.minimum(time[::-1] / 0.04, 1)


@functools.cache
def _drum(name: str) -> Array:
    time = np.arange(RATE if name == "crash" else RATE // 4) / RATE
    noise = np.random.default_rng(0).standard_normal(len(time))
    if name == "kick":
        return np.sin(2 * np.pi * (48 * time + 2.5 * (1 - np.exp(-40 * time)))) * np.exp(-18 * time)
    if name == "snare":
        return (0.7 * noise + np.sin(2 * np.pi * 190 * time)) * np.exp(-26 * time)
    return np.diff(noise, prepend=0) * 0.6 * np.exp(-(4 if name == "crash" else 70) * time)
