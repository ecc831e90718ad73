"""Chords: Harte's notation in records, lead-sheet symbols from people."""

import functools
import re
from dataclasses import dataclass

from indexer.theory.keys import Key
from indexer.theory.pitch import NOTE_PATTERN, pitch_class, plain_signs

TRIADS = ("maj", "min", "dim", "aug")
NO_CHORD = "N"
UNKNOWN_CHORD = "X"

INTERVALS = {
    "maj": (0, 4, 7), "min": (0, 3, 7), "dim": (0, 3, 6), "aug": (0, 4, 8),
    "7": (0, 4, 7, 10), "maj7": (0, 4, 7, 11), "min7": (0, 3, 7, 10), "minmaj7": (0, 3, 7, 11),
    "dim7": (0, 3, 6, 9), "hdim7": (0, 3, 6, 10), "aug7": (0, 4, 8, 10),
    "maj6": (0, 4, 7, 9), "min6": (0, 3, 7, 9), "sus2": (0, 2, 7), "sus4": (0, 5, 7), "5": (0, 7), "1": (0,),
    **dict.fromkeys(("9", "11", "13"), (0, 4, 7, 10, 2)),
    **dict.fromkeys(("maj9", "maj11", "maj13"), (0, 4, 7, 11, 2)),
    **dict.fromkeys(("min9", "min11", "min13"), (0, 3, 7, 10, 2)),
}  # fmt: skip
_SUFFIXES = {
    "maj": "",
    "dim": "°",
    "aug": "+",
    "dim7": "°7",
    "hdim7": "ø7",
    "maj6": "6",
    "minmaj7": "m(maj7)",
    "1": "5",
}
_EXTENSIONS = r"(?:maj|ma|add|sus|no|alt|[M#b+Δ△(),\d/])*"
_TRIAD_SUFFIXES = (
    ("dim", r"(?i:h?dim)|[°ºo˚øØ]|(?:min|m)7?\(?b5\)?"),
    ("aug", r"(?i:aug)|\+"),
    ("maj", r"(?i:major|maj|dom)"),
    ("min", r"(?i:minor|min|mi)|m(?!a)"),
    ("maj", ""),
)


@dataclass(frozen=True)
class Chord:
    root: int
    quality: str = "maj"  # a key of INTERVALS

    @property
    def triad(self) -> str:
        """The name in TRIADS that search knows this chord by. A chord with no third counts as major."""
        notes = INTERVALS[self.quality]
        if 3 in notes:
            return "dim" if 6 in notes else "min"
        return "aug" if 8 in notes else "maj"

    @property
    def index(self) -> int:
        """0 to 47: the triad's place in TRIADS times 12, plus the root."""
        return 12 * TRIADS.index(self.triad) + self.root

    @classmethod
    def from_index(cls, index: int) -> "Chord":
        return cls(index % 12, TRIADS[index // 12])

    @property
    def suffix(self) -> str:
        """What a lead sheet writes after the root."""
        return _SUFFIXES.get(self.quality, self.quality.replace("min", "m"))

    def harte(self, key: Key | None = None) -> str:
        return f"{self._root_name(key)}:{self.quality}"

    def symbol(self, key: Key | None = None) -> str:
        return self._root_name(key) + self.suffix

    def transposed(self, semitones: int) -> "Chord":
        return Chord((self.root + semitones) % 12, self.quality)

    def _root_name(self, key: Key | None) -> str:
        return (key or Key(0)).spell(self.root)


@functools.lru_cache(maxsize=8192)
def parse_harte(label: str) -> Chord | None:
    """The chord of a label such as `Bb:min7/b3`, less its bass and added notes; None for N and X."""
    if label in (NO_CHORD, UNKNOWN_CHORD):
        return None
    found = re.fullmatch(rf"({NOTE_PATTERN})(?::(\w*)(?:\(([^)]*)\))?)?(?:/[#b]*\d+)?", plain_signs(label))
    if not found or (found[2] and found[2] not in INTERVALS):
        raise ValueError(f"{label!r} is not a chord in Harte's notation")
    quality, added = found[2] or "maj", (found[3] or "").split(",")
    if found[2] in ("", "1", "5") and "b3" in added:
        quality = "dim" if "b5" in added else "min"
    return Chord(pitch_class(found[1]), quality)


def triad_of_suffix(suffix: str) -> str:
    """The triad that an ending such as `m7`, `maj9` or `°` stands on."""
    for triad, pattern in _TRIAD_SUFFIXES:
        if re.fullmatch(rf"(?:{pattern}){_EXTENSIONS}", suffix):
            return triad
    raise ValueError(f"{suffix!r} is not a kind of chord")


def parse_symbol(text: str) -> Chord:
    """The triad of a chord as people type it: `Bb`, `B♭m7`, `Amin`, `G/B`, `C:maj`."""
    found = re.fullmatch(rf"({NOTE_PATTERN}):?(.*?)(?:/{NOTE_PATTERN})?", plain_signs(text))
    if not found:
        raise ValueError(f"{text!r} is not a chord")
    return Chord(pitch_class(found[1]), triad_of_suffix(found[2]))
