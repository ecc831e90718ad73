"""Makes up a band's parts for a chord chart: drums, bass, accompaniment and a tune."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.corpus import labels_at
from indexer.analysis.arrays import Array
from indexer.theory.chords import INTERVALS, Chord, parse_harte
from training.score import Part, Score

KICK, SNARE, CRASH = 36, 38, 49
TOMS = (41, 43, 45, 47, 48, 50, 38, 38)
BASSES = (32, 33, 33, 34, 35, 36, 38, 39, 43, 0)
CHORDAL = (
    0,
    0,
    1,
    2,
    4,
    5,
    7,
    16,
    17,
    18,
    21,
    24,
    25,
    25,
    25,
    26,
    27,
    27,
    28,
    29,
    30,
    30,
    46,
    48,
    50,
    52,
    61,
    62,
    89,
    90,
    105,
)
LEADS = (0, 11, 22, 26, 29, 40, 52, 53, 54, 56, 64, 65, 66, 68, 71, 73, 73, 75, 80, 81, 85)
_DEGREES = {"2": 2, "b3": 3, "3": 4, "4": 5, "b5": 6, "5": 7, "6": 9, "b7": 10, "7": 11, "9": 2}


@dataclass(frozen=True)
class _Bar:
    times: Array  # of each step, and of the bar's end
    chords: list[Chord | None]  # at each step
    basses: list[int]  # the bass note's interval above the root
    steps: int  # to a beat
    block: int  # patterns change from block to block
    place: int  # in the block, counted back from its last bar


class Band:
    """Each player keeps a pattern for a block of bars, and varies it a little from bar to bar."""

    def __init__(self, score: Score, rng: Generator, *, compound: bool = False) -> None:
        self._rng = rng
        self._bars = list(_bars(score, rng, 3 if compound else 4))
        self._fast = np.median(np.diff(score.beats)) < 0.47

    def drums(self) -> Part:
        rng, notes = self._rng, []
        backbeat = rng.choice([SNARE, SNARE, SNARE, 40, 37, 39, 54])
        for bar, pattern in self._playing(0.15):
            count, steps = len(bar.chords), bar.steps
            beat, on_beat = np.arange(count) // steps, np.arange(count) % steps == 0
            kicks = self._rhythm(bar, pattern, 0.25) & ~(on_beat & (beat % 2 == 1))
            kicks |= on_beat & (beat % pattern.choice([1, 2, 2, 4]) == 0)
            snares = on_beat & ((beat % 2 == 1) if count != 3 * steps else beat >= pattern.integers(1, 3))
            if self._fast and pattern.random() < 0.08:
                snares = on_beat & (beat == 2)
            snares &= pattern.random() < 0.9
            spacing = pattern.choice([1, 1, 3] if steps == 3 else [2, 2, 4] if self._fast else [1, 2, 2, 2, 4])
            cymbal = pattern.choice([42, 42, 42, 44, 46, 51, 54, 69, 70])
            extra, extra_hits = pattern.integers(54, 77), self._rhythm(bar, pattern, 0.6) & (pattern.random() < 0.3)
            fill = count - steps * rng.integers(0, 3) if bar.place == 0 else count
            for step, time in enumerate(bar.times[:-1]):
                hits = [(KICK, 105)] * int(kicks[step] ^ (rng.random() < 0.02)) + [(backbeat, 105)] * int(snares[step])
                hits += [(cymbal, 85 if on_beat[step] else 65)] * int(step % spacing == 0)
                hits += [(extra, 70)] * int(extra_hits[step]) + [(SNARE, 45)] * int(rng.random() < 0.02)
                hits += [(CRASH, 100)] * int(step == 0 and bar.place in (3, 7) and rng.random() < 0.5)
                if step >= fill:
                    hits = [(rng.choice(TOMS), 95)] * int(rng.random() < 0.75)
                notes += [[time, time + 0.1, pitch, velocity] for pitch, velocity in hits]
        return self._part(int(rng.choice([0, 0, 8, 16, 24, 25, 32, 40])), notes, "drums")

    def bass(self) -> Part:
        rng, notes, lowest = self._rng, [], self._rng.integers(27, 36)
        for bar, pattern in self._playing(0.12):
            hits, wander, hold = (
                self._rhythm(bar, pattern, pattern.random()),
                pattern.random() ** 2,
                pattern.uniform(0.5, 1),
            )
            for step, chord, start, end, changed in _struck(bar, hits):
                interval = bar.basses[step]
                if not changed and rng.random() < wander * 0.8:
                    interval = rng.choice([*INTERVALS[chord.quality], 7, 7, 2, 5, 9, 10])
                pitch = lowest + (chord.root + interval - lowest) % 12 + 12 * (rng.random() < 0.06)
                notes.append([start, start + (end - start) * hold, pitch, 100])
        return self._part(int(rng.choice(BASSES)), notes)

    def accompaniment(self) -> Part:
        rng, notes, program = self._rng, [], int(self._rng.choice(CHORDAL))
        guitar, distorted = 24 <= program <= 30, program in (29, 30)
        lowest = rng.integers(40, 50) if guitar else rng.integers(46, 64)
        for bar, pattern in self._playing(0.2):
            style = pattern.choice(["held", "struck", "struck", "broken", "offbeat"], p=[0.2, 0.3, 0.22, 0.2, 0.08])
            hits = self._rhythm(bar, pattern, 0 if style == "held" else pattern.uniform(0.3, 1.3))
            if style == "offbeat":
                hits = np.arange(len(hits)) % (period := bar.steps * pattern.integers(1, 3)) == period // 2
            hold, span = pattern.uniform(0.4, 1.3) if style != "held" else 1, pattern.integers(12, 26)
            order = pattern.integers(0, 6, 64)
            for step, chord, start, end, changed in _struck(bar, hits, on_changes=style != "offbeat"):
                intervals = (0, 7) if distorted and chord.triad in ("maj", "min") else INTERVALS[chord.quality]
                root = lowest + (chord.root - lowest) % 12 if guitar else lowest
                pitches = [pitch for pitch in range(root, root + span) if (pitch - chord.root) % 12 in intervals]
                if style == "broken":
                    pitches, end = [pitches[0 if changed else order[step % 64] % len(pitches)]], end + 0.25
                elif not changed and rng.random() < 0.1:
                    pitches[-1] += rng.choice([-2, 2])
                strum = rng.uniform(0.002, 0.01) if guitar else 0
                for i, pitch in enumerate(pitches):
                    notes.append(
                        [start + (i - 1) * strum, start + (end - start) * min(hold, 1), pitch, 72 + 12 * changed]
                    )
        return self._part(program, notes)

    def tune(self) -> Part:
        rng, notes = self._rng, []
        heard = np.zeros(12)
        for chord in (chord for bar in self._bars for chord in bar.chords if chord):
            heard[(chord.root + np.array(INTERVALS[chord.quality])) % 12] += 1
        in_scale, centre = heard >= np.sort(heard)[-7], rng.integers(54, 74)
        pitch, choices = centre, np.arange(centre - 9, centre + 10)
        for bar, _ in self._playing(0.25):
            hits = rng.random(len(bar.chords)) < np.where(np.arange(len(bar.chords)) % 2, 0.12, 0.6)
            rest = bar.times[rng.integers(len(hits) // 4, len(hits) + 1)] if bar.place % 2 == 0 else np.inf
            for _, chord, start, end, _ in _struck(bar, hits, on_changes=False):
                odds = (
                    in_scale[choices % 12] + 0.02 + 1.8 * np.isin((choices - chord.root) % 12, INTERVALS[chord.quality])
                )
                odds = odds * np.exp(-np.abs(choices - pitch) / 2.2 - np.abs(choices - centre) / 8)
                pitch = rng.choice(choices, p=odds / odds.sum())
                if start < rest:
                    notes.append([start, start + (end - start) * 0.92, pitch, 100])
        return self._part(int(rng.choice(LEADS)), notes, "melody")

    def _playing(self, resting: float) -> Iterator[tuple[_Bar, Generator]]:
        """The bars that a player does not sit out, each with the dice that give its block's pattern."""
        seed, variety = int(self._rng.integers(2**32)), int(self._rng.integers(1, 5))
        for bar in self._bars:
            if np.random.default_rng([seed, bar.block, 1]).random() >= resting:
                yield bar, np.random.default_rng([seed, bar.block % variety])

    def _rhythm(self, bar: _Bar, pattern: Generator, density: float) -> Array:
        step = np.arange(len(bar.chords))
        weak = 0.7 if bar.steps == 3 else np.where(step % 2, 0.03 if self._fast else 0.25, 0.8)
        hits = pattern.random(len(step)) < density * np.where(step % bar.steps, weak, 1.3)
        hits[0] = pattern.random() < 0.9
        return hits

    def _part(self, program: int, notes: list[Any], role: str = "backing") -> Part:
        played = np.array(notes, float).reshape(-1, 4)
        played[:, 3] *= self._rng.uniform(0.8, 1.1) * self._rng.normal(1, 0.08, len(played))
        return Part(program, played, role)


def _bars(score: Score, rng: Generator, steps: int) -> Iterator[_Bar]:
    spans = [[*times, label] for times, label in zip(score.chord_times, score.chords, strict=True)]
    firsts = np.searchsorted(score.beats, score.downbeats - 0.02)
    block, place = 0, 7
    for first, last in itertools.pairwise(firsts):
        if 0 < last - first <= 8 and last < len(score.beats):
            times = np.interp(
                np.linspace(first, last, (last - first) * steps + 1), range(len(score.beats)), score.beats
            )
            labels = labels_at(spans, times[:-1] + 0.04, "N")
            basses = [_DEGREES.get(label.partition("/")[2], 0) for label in labels]
            yield _Bar(times, [parse_harte(label) for label in labels], basses, steps, block, place)
        block, place = (block, place - 1) if place else (block + 1, int(rng.choice([3, 7, 7])))


def _struck(bar: _Bar, hits: Array, *, on_changes: bool = True) -> Iterator[tuple[int, Chord, float, float, bool]]:
    """(step, chord, start, end, whether the chord is new) for each hit of a bar."""
    changes = np.array([step > 0 and chord != bar.chords[step - 1] for step, chord in enumerate(bar.chords)])
    steps = np.flatnonzero(hits | changes if on_changes else hits).tolist()
    for step, following in zip(steps, [*steps[1:], len(hits)], strict=False):
        if chord := bar.chords[step]:
            yield step, chord, bar.times[step], bar.times[following], bool(changes[step]) or step == 0
