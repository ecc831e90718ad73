"""Note names. A pitch class is 0 (C) to 11 (B); a spelling is a place on the line of fifths, C being 0."""

import re

NOTE_PATTERN = r"[A-Ga-g](?:##|bb|[#b])?"
_FIFTHS = "FCGDAEB"
_SIGNS = str.maketrans({"♭": "b", "♯": "#", "♮": "", "＃": "#"})


def plain_signs(text: str) -> str:
    """`text` with flats and sharps as `b` and `#`."""
    return text.translate(_SIGNS)


def pitch_class(note: str) -> int:
    if not re.fullmatch(NOTE_PATTERN, note):
        raise ValueError(f"{note!r} is not a note")
    return (7 * (_FIFTHS.index(note[0].upper()) - 1) + note.count("#") - note[1:].count("b")) % 12


def spell(pitch: int, lowest: int) -> str:
    """The name of a pitch class among the twelve spellings from `lowest` up the line of fifths.

    Chord charts avoid double signs, and E#, B#, Fb and Cb, so those give way to their twins.
    """
    place = lowest + (7 * pitch - lowest) % 12
    place += 12 if place < -6 else -12 if place > 10 else 0
    sharps, letter = divmod(place + 1, 7)
    return _FIFTHS[letter] + ("#" * sharps or "b" * -sharps)


def engraved(name: str) -> str:
    """A note, key or chord name with a real flat or sharp sign."""
    return re.sub(r"(?<=[A-G])b|b(?=[IViv\d])", "♭", name).replace("#", "♯")
