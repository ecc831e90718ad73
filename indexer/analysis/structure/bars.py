"""A track bar by bar: all that the default structure method reads. Chroma alone is enough to make one."""

from dataclasses import dataclass, fields

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix, Times, pool
from indexer.analysis.features import Features
from indexer.analysis.spectra import PITCH_RATE
from indexer.record import Span

STEPS = 8  # to a bar


@dataclass(frozen=True)
class Bars:
    edges: Times
    chroma: Array  # (bars, STEPS, 24)
    lead: Array | None = None  # (bars, STEPS, 12)
    timbre: Array | None = None  # (bars, STEPS, coefficients)
    loudness: Curve | None = None  # dB
    voice: Matrix | None = None  # (bars, STEPS): the share that is sung; None if no one sings

    def __len__(self) -> int:
        return len(self.chroma)

    def part(self, first: int, last: int) -> "Bars":
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        taken = {name: rows[first : last + (name == "edges")] for name, rows in values.items() if rows is not None}
        return Bars(**taken)

    def between(self, start: float, end: float) -> slice:
        """The bars nearest to a span of time; at least one."""
        first, last = (int(np.abs(self.edges - time).argmin()) for time in (start, end))
        first = min(first, len(self) - 1)
        return slice(first, max(last, first + 1))


def by_step(frames: Array, edges: Times, rate: float) -> Array:
    """(bars, STEPS, ...): the mean of the frames in each eighth of each bar."""
    steps = np.interp(np.arange((len(edges) - 1) * STEPS + 1) / STEPS, np.arange(len(edges)), edges)
    return pool(frames, steps, rate).reshape(-1, STEPS, *frames.shape[1:])


def sounding_bars(bar_lines: Times, start: float, end: float) -> Times:
    """The edges of the bars between two times. A scrap of a bar at either end is left out."""
    margin = 0.4 * np.median(np.diff(bar_lines))
    kept = np.flatnonzero((bar_lines[1:] > start + margin) & (bar_lines[:-1] < end - margin))
    return bar_lines[kept[0] : kept[-1] + 2] if len(kept) else np.array([start, end])


def bars_of(features: Features, bar_lines: Times, vocals: list[Span]) -> Bars:
    edges = sounding_bars(bar_lines, *features.extent)
    sung = np.zeros(len(features.chroma), np.float32)
    for start, end in vocals:
        sung[round(start * PITCH_RATE) : round(end * PITCH_RATE)] = 1
    is_song = sung.mean() > 0.15
    return Bars(
        edges,
        by_step(features.chroma, edges, PITCH_RATE),
        None if is_song else by_step(features.lead, edges, PITCH_RATE),  # a singer's pitch is heard too poorly
        by_step(features.timbre, edges, PITCH_RATE),
        10 * np.log10(pool(features.spectra.level**2, edges, PITCH_RATE) + 1e-10),
        by_step(sung, edges, PITCH_RATE) if is_song else None,
    )
