"""Chai's thumbnails (2006): from a section's beginning (SBS), across a transition (STS-I to III), or the opening."""

import itertools
from collections import Counter
from collections.abc import Callable

from indexer.previews.phrasing import Part, nearest_bar, parts_of, passage, sounding
from indexer.record import Analysis, Span


def opening(analysis: Analysis, seconds: float) -> list[Span]:
    return [passage(analysis, sounding(analysis)[0], seconds)]


def section_start(analysis: Analysis, seconds: float) -> list[Span]:
    """SBS: the first of the most repeated sections."""
    counts = _repeats(analysis)
    best = max(parts_of(analysis), key=lambda part: counts[part.letter], default=None)
    return [passage(analysis, best.start, seconds)] if best else opening(analysis, seconds)


def between_commonest_sections(analysis: Analysis, seconds: float) -> list[Span]:
    """STS-I: the transition whose two sections are repeated most, in sum."""
    counts = _repeats(analysis)
    return _across(analysis, seconds, lambda before, after: counts[before.letter] + counts[after.letter])


def commonest_transition(analysis: Analysis, seconds: float) -> list[Span]:
    """STS-II: the transition that is itself repeated most."""
    counts = Counter((before.letter, after.letter) for before, after in transitions(analysis))
    return _across(analysis, seconds, lambda before, after: counts[before.letter, after.letter])


def into_commonest_section(analysis: Analysis, seconds: float) -> list[Span]:
    """STS-III: the first transition into the most repeated section."""
    counts = _repeats(analysis)
    return _across(analysis, seconds, lambda _, after: counts[after.letter])


def transitions(analysis: Analysis) -> list[tuple[Part, Part]]:
    parts = parts_of(analysis)
    return [(before, after) for before, after in itertools.pairwise(parts) if before.letter != after.letter]


def _repeats(analysis: Analysis) -> Counter[str]:
    return Counter(part.letter for part in parts_of(analysis))


def _across(analysis: Analysis, seconds: float, merit: Callable[[Part, Part], int]) -> list[Span]:
    best = max(transitions(analysis), key=lambda pair: merit(*pair), default=None)
    if best is None:
        return opening(analysis, seconds)
    start = nearest_bar(analysis, max(best[1].start - seconds / 2, sounding(analysis)[0]), within=seconds / 4)
    return [passage(analysis, start, seconds)]
