"""`chorus-phrases`: a chorus, extended by whole phrases to the length asked for (Maddage 2006)."""

import bisect

from indexer.previews.hook import best_chorus, from_the_hook
from indexer.previews.phrasing import passage
from indexer.record import Analysis, Span

_PHRASE = 4  # bars


def chorus_phrases(analysis: Analysis, seconds: float) -> list[Span]:
    """Phrases are added before and after in turn; the last one is cut to the bar."""
    if not analysis.chorus:
        return from_the_hook(analysis, seconds)
    start, end = best_chorus(analysis)
    bars = analysis.downbeats
    first = bisect.bisect_left(bars, start - 0.05)
    room = (seconds - (end - start)) / 2
    while _PHRASE <= first < len(bars) and start - bars[first - _PHRASE] <= min(
        2 * room, room + (bars[first] - bars[first - _PHRASE]) / 2
    ):
        first -= _PHRASE
    return [passage(analysis, min(bars[first], start) if first < len(bars) else start, seconds)]
