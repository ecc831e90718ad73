"""Lays a track's chords out by section and bar."""

import bisect
import itertools
from dataclasses import dataclass
from typing import NamedTuple

from indexer.record import Analysis
from indexer.theory.chords import parse_harte
from indexer.theory.keys import Key
from indexer.theory.numerals import numeral

NO_CHORD_SIGN = "N.C."
_FREE_BAR = 4.0  # seconds, where there are no bar lines


class Written(NamedTuple):
    text: str
    confidence: float


@dataclass(frozen=True)
class Bar:
    start: float
    end: float
    chords: list[Written]


@dataclass(frozen=True)
class Passage:
    start: float
    end: float
    name: str
    letter: str
    key: Key | None
    bars: list[Bar]


def chord_sheet(analysis: Analysis, *, numerals: bool = False, transpose: int = 0) -> list[Passage]:
    duration = analysis.duration or (analysis.chords[-1][1] if analysis.chords else 0)
    lines = analysis.downbeats or [_FREE_BAR * i for i in range(min(int(duration / _FREE_BAR), 2000))]
    starts = [span[0] for span in analysis.chords]
    key_starts = [span[0] for span in analysis.keys]

    def key_at(time: float) -> Key | None:
        name = analysis.keys[max(bisect.bisect_right(key_starts, time) - 1, 0)][2] if analysis.keys else analysis.key
        return Key.parse(name).transposed(transpose) if name else None

    def written(index: int, time: float) -> Written:
        chord, key = parse_harte(analysis.chords[index][2]), key_at(time)
        chord = chord and chord.transposed(transpose)
        text = NO_CHORD_SIGN if chord is None else numeral(chord, key) if numerals and key else chord.symbol(key)
        return Written(text, analysis.chord_confidences[index] if analysis.chord_confidences else 1.0)

    def bar(start: float, end: float) -> Bar:
        first, last = max(bisect.bisect_right(starts, start + 0.12) - 1, 0), bisect.bisect_left(starts, end - 0.12)
        return Bar(start, end, [written(index, (start + end) / 2) for index in range(first, last)])

    passages = []
    for start, end, name in analysis.sections or [(0.0, duration, "other")] * bool(analysis.chords):
        edges = [start, *lines[bisect.bisect_right(lines, start + 0.5) : bisect.bisect_left(lines, end - 0.5)], end]
        letter = next((span[2] for span in analysis.form if span[0] <= (start + end) / 2 < span[1]), "")
        bars = [bar(first, last) for first, last in itertools.pairwise(edges)]
        passages.append(Passage(start, end, name, letter, key_at((start + end) / 2), bars))
    return passages
