"""Summaries of several parts (Peeters, La Burthe and Rodet 2002): a sample of each section, or of each transition."""

from collections import Counter

from indexer.previews.phrasing import medley, parts_of
from indexer.previews.thumbnails import opening, transitions
from indexer.record import Analysis, Span


def each_section(analysis: Analysis, seconds: float) -> list[Span]:
    """Where time is short, the letters that fill most of the track come first."""
    held: Counter[str] = Counter()
    starts: dict[str, float] = {}
    for part in parts_of(analysis):
        held[part.letter] += round(part.end - part.start)
        starts.setdefault(part.letter, part.start)
    return medley(analysis, [(starts[letter], 0.0) for letter, _ in held.most_common()], seconds) or opening(
        analysis, seconds
    )


def each_transition(analysis: Analysis, seconds: float) -> list[Span]:
    """Where time is short, the commonest transitions come first."""
    times: dict[tuple[str, str], list[float]] = {}
    for before, after in transitions(analysis):
        times.setdefault((before.letter, after.letter), []).append(after.start)
    anchors = [(found[0], 0.5) for found in sorted(times.values(), key=len, reverse=True)]
    return medley(analysis, anchors, seconds) or opening(analysis, seconds)
