"""Section names, and forms written as letters."""

import re
import string
import unicodedata
from collections.abc import Hashable, Iterable

SECTION_NAMES = ("intro", "verse", "prechorus", "chorus", "bridge", "instrumental", "outro", "silence", "other")
FRAMING = ("intro", "outro", "silence")  # no part of a song's form
LETTERS = string.ascii_uppercase + string.ascii_lowercase
_OTHER_WORDS = {
    "introduction": "intro", "refrain": "chorus", "hook": "chorus", "middleeight": "bridge", "middle8": "bridge",
    "solo": "instrumental", "interlude": "instrumental", "break": "instrumental", "inst": "instrumental",
    "coda": "outro", "ending": "outro", "fadeout": "outro", "pre": "prechorus", "choruses": "chorus", "verses": "verse",
}  # fmt: skip


def section_name(word: str) -> str:
    """Our name for a section as people call it: `Pre-Chorus`, `middle eight`, `solo`."""
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", word).casefold())
    name = _OTHER_WORDS.get(plain, plain)
    if name not in SECTION_NAMES:
        raise ValueError(f"{word!r} is not a section name")
    return name


def lettered(labels: Iterable[Hashable]) -> str:
    """A letter for each label, in order of first appearance: BBAB is AABA. Past 52 labels, the rest are `z`."""
    labels = list(labels)
    letters = dict(zip(dict.fromkeys(labels), LETTERS, strict=False))
    return "".join([letters.get(label, LETTERS[-1]) for label in labels])


def one_edit_from(forms: Iterable[str]) -> set[str]:
    """Every form made by adding, dropping or changing one section of one of these."""
    edited = set()
    for form in forms:
        choices = ["", *LETTERS[: len(set(form)) + 1]]
        edited |= {
            form[:i] + letter + form[i + skip :] for i in range(len(form) + 1) for skip in (0, 1) for letter in choices
        }
    return {lettered(form) for form in edited if form}


def echoes(form: str) -> list[int]:
    """For each section, how far back its letter last stood, or 0.

    Renaming letters does not change this (Baker 1993).
    """
    return [place - form.rfind(letter, 0, place) if letter in form[:place] else 0 for place, letter in enumerate(form)]
