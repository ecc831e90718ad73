"""Reads the value of `chords:` and `only:`. Each reader raises ValueError with advice."""

import re

from indexer.theory.chords import parse_symbol
from indexer.theory.numerals import is_degree, is_minor_tonic, parse_degree
from search.tree import Chords, Only, Step, Wild

MOST_CHORDS = 32
MOST_STARS = 6


def pattern_words(value: str) -> list[str]:
    value = re.sub(r"(?i)[\s-]+flat\b", "b", re.sub(r"(?i)[\s-]+sharp\b", "#", value))
    value = re.sub(r"(?i)\s+(?=(?:minor|major|min|maj|dim|aug)\b)", "", value)
    return re.findall(r"[?*]|(?:\([^\s()]*\)|[^\s,|;>→?*\-‐‑‒–—−])+", value)


def _triad(word: str) -> int:
    try:
        return parse_symbol(word).index
    except ValueError:
        mixed = (
            "; use chord names or numerals, not both"
            if is_degree(word)
            else "; write chords like C, F#m, Bb7, or numerals like I, vi, bVII"
        )
        raise ValueError(f"{word[:30]!r} is not a chord{mixed}") from None


def read_chords(value: str) -> Chords:
    words = pattern_words(value.removeprefix("~"))
    named = [word for word in words if word not in ("?", "*")]
    if not named:
        raise ValueError('a chord pattern needs a chord, as in chords:"C G Am F"')
    degrees = all(map(is_degree, named))
    if not degrees and is_degree(named[0]) and named[0][0] != "b":
        wrong = next(word for word in named if not is_degree(word))
        raise ValueError(f"{wrong[:30]!r} is not a numeral; use numerals like I, vi, bVII, or chord names, not both")
    minor = degrees and any(map(is_minor_tonic, named))
    steps: list[Step] = []
    for word in words:
        step = Wild(word) if word in ("?", "*") else parse_degree(word, minor=minor).index if degrees else _triad(word)
        if isinstance(step, Wild) or step not in steps[-1:]:
            steps.append(step)
    while Wild.FEW in (steps[0], steps[-1]):  # it may stand for nothing, so at an end it says nothing
        steps.pop(0 if steps[0] is Wild.FEW else -1)
    if len(steps) > MOST_CHORDS or steps.count(Wild.FEW) > MOST_STARS:
        raise ValueError(f"a chord pattern can have {MOST_CHORDS} chords, and {MOST_STARS} of them *")
    return Chords(tuple(steps), degrees, minor, transposable=value.startswith("~") and not degrees)


def read_only(value: str) -> Only:
    words = pattern_words(value.removeprefix("~"))
    if not words or (is_degree(words[0]) and words[0][0] != "b"):
        raise ValueError('only: takes chord names, as in only:"G C D Em"')
    return Only(frozenset(map(_triad, words)), capo=value.startswith("~"))
