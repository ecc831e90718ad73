"""Fits stretches of time to a track's bars. Every strategy is a `Strategy`, and reads the stored record only."""

from collections.abc import Callable
from typing import NamedTuple

from indexer.record import Analysis, Span

Strategy = Callable[[Analysis, float], list[Span]]


class Part(NamedTuple):
    start: float
    end: float
    letter: str


def parts_of(analysis: Analysis) -> list[Part]:
    """The lettered sections, without silence."""
    silent = {start for start, _, name in analysis.sections if name == "silence"}
    return [Part(*span) for span in analysis.form or analysis.sections if span[0] not in silent]


def sounding(analysis: Analysis) -> Span:
    parts = parts_of(analysis)
    return (parts[0].start, parts[-1].end) if parts else (0.0, analysis.duration or 0.0)


def nearest_bar(analysis: Analysis, time: float, *, within: float = 3.0) -> float:
    nearest = min(analysis.downbeats, key=lambda line: abs(line - time), default=time)
    return nearest if abs(nearest - time) <= within else time


def passage(analysis: Analysis, start: float, seconds: float) -> Span:
    """About `seconds` from `start`, ending on a bar line if one is near.

    It starts earlier if the track would run out.
    """
    first, last = sounding(analysis)
    if start + seconds > last + _slack(seconds):
        earlier = max(last - seconds, first)
        start = max(nearest_bar(analysis, earlier, within=_slack(seconds)), 0.0)
    end = nearest_bar(analysis, start + seconds, within=_slack(seconds))
    return round(start, 3), round(min(end, last), 3)


def medley(analysis: Analysis, anchors: list[tuple[float, float]], seconds: float) -> list[Span]:
    """Whole bars around each anchor, `seconds` in all, in order of time and with no stretch heard twice.

    An anchor is a time and the share of its excerpt that comes before it. They are given best
    first: if there is no room for two bars of each, the last ones go.
    """
    first, last = sounding(analysis)
    bars = analysis.downbeats
    bar = (bars[-1] - bars[0]) / (len(bars) - 1) if len(bars) > 1 else 2.0
    anchors = sorted(anchors[: max(int(seconds / max(2 * bar, 3)), 1)])
    spans: list[Span] = []
    for done, (time, before) in enumerate(anchors):
        share = (seconds - sum(end - start for start, end in spans)) / (len(anchors) - done)
        latest = last - share * (len(anchors) - done)
        start = nearest_bar(analysis, max(min(time - before * share, latest), first), within=min(bar, share / 2))
        start = max(start, spans[-1][1] if spans else 0.0)
        end = min(nearest_bar(analysis, start + share, within=min(bar, share / 4)), last)
        if spans and start - spans[-1][1] < 0.01:
            start = spans.pop()[0]
        if end > start:
            spans.append((round(start, 3), round(end, 3)))
    return spans


def _slack(seconds: float) -> float:
    return min(0.12 * seconds, 2.5)
