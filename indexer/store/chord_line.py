"""A track's chords as search sees them: triads, with immediate repeats merged."""

import bisect
import functools
import itertools
from array import array
from dataclasses import dataclass

from indexer.store.corrections import Record
from indexer.theory.chords import parse_harte
from indexer.theory.forms import SECTION_NAMES
from indexer.theory.keys import Key

BREAK = 63  # where no chord sounds
NO_KEY = 62  # a chord whose degree is not known
SHORTEST_BREAK = 1.0  # seconds; a shorter rest does not part the chords around it
PROGRESSION_LENGTH = 4


@dataclass(frozen=True)
class ChordLine:
    triads: bytes  # Chord.index, or BREAK
    degrees: bytes  # the same from the major tonic of the key at that moment
    sections: "array[int]"  # a bit for each of SECTION_NAMES that the chord sounds in
    times: "array[float]"  # each chord's start, and the last one's end

    @classmethod
    def from_row(cls, triads: bytes, degrees: bytes, sections: bytes, times: bytes) -> "ChordLine":
        return cls(triads, degrees, array("H", sections), array("f", times))

    def to_row(self) -> tuple[bytes, bytes, bytes, bytes]:
        return self.triads, self.degrees, self.sections.tobytes(), self.times.tobytes()


def progressions_in(degrees: bytes) -> set[bytes]:
    """The runs of four different degrees: I IV I V is in nearly every song, and says little."""
    runs = {degrees[i : i + PROGRESSION_LENGTH] for i in range(len(degrees) - PROGRESSION_LENGTH + 1)}
    return {run for run in runs if max(run) < NO_KEY and len(set(run)) == PROGRESSION_LENGTH}


@functools.lru_cache(maxsize=8192)
def _triad(label: str) -> int:
    chord = parse_harte(label)
    return chord.index if chord else BREAK


def chord_line(record: Record) -> tuple[ChordLine, list[float]]:
    """The line, and for each of its chords the seconds that it sounds, times the confidence in it."""
    chords = record.get("chords") or []
    triads, times, weights, last_end = bytearray(), [], [], 0.0
    for (start, end, label), confidence in zip(
        chords, record.get("chord_confidences") or [1.0] * len(chords), strict=True
    ):
        triad = _triad(label)
        if triad == BREAK or end <= start:
            continue
        if triads and start - last_end >= SHORTEST_BREAK:
            triads.append(BREAK)
            times.append(last_end)
            weights.append(0.0)
        if not triads or triads[-1] != triad:
            triads.append(triad)
            times.append(start)
            weights.append(0.0)
        weights[-1] += (end - start) * confidence
        last_end = end
    times.append(last_end)
    return ChordLine(
        bytes(triads), _degrees(record, triads, times), _sections(record, times), array("f", times)
    ), weights


def _degrees(record: Record, triads: bytearray, times: list[float]) -> bytes:
    keys = record.get("keys") or ([[0, 0, record["key"]]] if record.get("key") else [])
    tables = [_degree_table(Key.parse(name).major_tonic) for _, _, name in keys] or [
        bytes([NO_KEY] * BREAK + [BREAK] * 193)
    ]
    middles = [(start + end) / 2 for start, end in itertools.pairwise(times)] if len(keys) > 1 else []
    cuts = [0, *(bisect.bisect_left(middles, span[0]) for span in keys[1:]), len(triads)]
    return b"".join(
        triads[first:last].translate(table) for first, last, table in zip(cuts, cuts[1:], tables, strict=False)
    )


@functools.cache
def _degree_table(tonic: int) -> bytes:
    return bytes(triad // 12 * 12 + (triad - tonic) % 12 if triad < 48 else BREAK for triad in range(256))


def _sections(record: Record, times: list[float]) -> "array[int]":
    """A chord held across a boundary is in both sections, if half of it or a second and a half lies in each."""
    bits = array("H", [0] * (len(times) - 1))
    for start, end, name in record.get("sections") or []:
        bit = 1 << SECTION_NAMES.index(name)
        first, last = max(bisect.bisect_right(times, start) - 1, 0), min(bisect.bisect_left(times, end), len(bits))
        for i in range(first, last):
            if first < i < last - 1 or min(end, times[i + 1]) - max(start, times[i]) >= min(
                (times[i + 1] - times[i]) / 2, 1.5
            ):
                bits[i] |= bit
    return bits
