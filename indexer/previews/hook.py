"""The default preview: it starts on the hook."""

from indexer.previews.most_similar import most_similar
from indexer.previews.phrasing import passage, sounding
from indexer.record import Analysis, Span

SECONDS = 20.0
_LONGEST_PICK_UP = 2.0


def from_the_hook(analysis: Analysis, seconds: float) -> list[Span]:
    """The stored preview, or another length from its start."""
    stored = analysis.preview or find_hook(analysis)
    return [stored if seconds == SECONDS else passage(analysis, stored[0], seconds)]


def find_hook(analysis: Analysis, *, classical: bool = False) -> Span:
    """From the best chorus. Without one: the opening of classical music (Chai), or the most typical passage."""
    if analysis.chorus:
        bar_line = best_chorus(analysis)[0]
        return preview_from(analysis, _pick_up(analysis, bar_line), bar_line)
    start = sounding(analysis)[0] if classical else most_similar(analysis, SECONDS)[0][0]
    return preview_from(analysis, start)


def best_chorus(analysis: Analysis) -> Span:
    """The surest, among those that are entered from another section and have room to play."""
    confidences = analysis.chorus_confidences or [1.0] * len(analysis.chorus)
    last = sounding(analysis)[1]

    def merit(index: int) -> float:
        start, end = analysis.chorus[index]
        follows = index > 0 and start - analysis.chorus[index - 1][1] < 1
        return (
            confidences[index] * min((end - start) / 12, 1)
            - 0.3 * follows
            - 0.5 * (start + SECONDS - 3 > last)
            - 0.15 * start / max(last, 1)
        )

    return analysis.chorus[max(range(len(analysis.chorus)), key=merit)]


def preview_from(analysis: Analysis, start: float, bar_line: float | None = None) -> Span:
    """About SECONDS from `start`, ending on a phrase: after four bars rather than two or one, and not in mid-word."""
    last = sounding(analysis)[1]
    lines = [line for line in analysis.downbeats if line > (start if bar_line is None else bar_line) - 0.05]
    section_ends = {span[1] for span in analysis.sections}

    def cost(count: int) -> float:
        end = lines[count]
        singing = any(first < end - 0.3 and end + 0.3 < final for first, final in analysis.vocals)
        return (
            abs(end - start - SECONDS) + 1.5 * (count % 4 > 0) + 2 * (count % 2) + singing - 2 * (end in section_ends)
        )

    counts = [count for count, line in enumerate(lines) if abs(line - start - SECONDS) <= 4]
    return round(start, 3), round(lines[min(counts, key=cost)] if counts else min(start + SECONDS, max(last, start)), 3)


def _pick_up(analysis: Analysis, bar_line: float) -> float:
    """The beat on which a line that runs into the chorus begins, or else the bar line."""
    for start, end in analysis.vocals:
        if bar_line - _LONGEST_PICK_UP < start < bar_line - 0.15 < end:
            return max(
                (beat for beat in analysis.beats if bar_line - _LONGEST_PICK_UP - 0.3 < beat <= start + 0.05),
                default=start,
            )
    return bar_line
