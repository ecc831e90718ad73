"""Chords as degrees of a key: Roman numerals and Nashville numbers.

A degree is a Chord whose root counts semitones from the tonic of the key's major form, so
that a key and its relative are one.
"""

import re

from indexer.theory.chords import Chord, triad_of_suffix
from indexer.theory.keys import Key
from indexer.theory.pitch import plain_signs

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_MINOR_SCALE = (0, 2, 3, 5, 7, 8, 10)
_MAJOR_NAMES = ("I", "bII", "II", "bIII", "III", "IV", "#IV", "V", "bVI", "VI", "bVII", "VII")
_MINOR_NAMES = ("I", "bII", "II", "III", "#III", "IV", "#IV", "V", "VI", "#VI", "VII", "#VII")
_NUMERAL = r"VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i"
_PATTERN = re.compile(rf"([b#]?)({_NUMERAL}|[1-7])([^/]*)(?:/([b#]?(?:{_NUMERAL}))|/[b#]?\d)?")


def is_degree(text: str) -> bool:
    try:
        parse_degree(text, minor=False)
    except ValueError:
        return False
    return True


def is_minor_tonic(text: str) -> bool:
    """Whether this is the chord `i`, which makes a whole pattern read from the minor tonic."""
    return "/" not in text.rstrip("b#/0123456789") and parse_degree(text, minor=False) == Chord(0, "min")


def parse_degree(text: str, *, minor: bool) -> Chord:
    """The triad of `vi`, `bVII`, `ii7`, `vii°`, `V/V` or `6m`, read from a major or a minor tonic."""
    found = _PATTERN.fullmatch(plain_signs(text))
    if not found:
        raise ValueError(f"{text!r} is not a numeral")
    sign, name, suffix, target = found.groups()
    step = int(name) - 1 if name.isdigit() else _ROMAN.index(name.upper())
    triad = triad_of_suffix(suffix)
    if name.islower() and triad == "maj":
        triad = "dim" if "b5" in suffix else "min"
    semitones = _MAJOR_SCALE[step] + {"": 0, "b": -1, "#": 1}[sign]
    if target:
        return Chord((semitones + parse_degree(target, minor=minor).root) % 12, triad)
    if minor and sign != "b" and not (step == 6 and triad == "dim"):
        semitones += _MINOR_SCALE[step] - _MAJOR_SCALE[step]
    return Chord((semitones + 9 * minor) % 12, triad)


def degree_name(degree: Chord, *, minor: bool = False) -> str:
    """The numeral of a degree, with its seventh if it has one."""
    semitones = (degree.root - 9 * minor) % 12
    name = (_MINOR_NAMES if minor else _MAJOR_NAMES)[semitones]
    if minor and degree.triad == "dim" and semitones >= 10:
        name = ("bVII", "VII")[semitones - 10]
    if degree.triad in ("min", "dim"):
        return name.lower() + degree.suffix.removeprefix("m")
    return name + degree.suffix


def numeral(chord: Chord, key: Key) -> str:
    return degree_name(chord.transposed(-key.major_tonic), minor=key.minor)
