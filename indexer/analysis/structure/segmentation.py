"""The default structure method: boundaries on the bar grid, then letters."""

import itertools

import numpy as np

from indexer.analysis.arrays import Curve, Matrix, unit_rows
from indexer.analysis.networks.layers import load_weights
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.cues import Cues, Window


def find_sections(song: Song) -> list[Section]:
    return segment(song.bars, song.cues)


def segment(bars: Bars, cues: Cues) -> list[Section]:
    cuts = choose_boundaries(cues.boundary, cues.names)
    runs = list(itertools.pairwise(cuts))
    sections: list[Section] = []
    for window in cues.windows:
        inside = [(first, last) for first, last in runs if window.first <= first < window.last]
        groups = _group(window, cues, inside)
        offset = len(sections)
        sections += [
            Section(bars.edges[first], bars.edges[last], offset + group)
            for (first, last), group in zip(inside, groups, strict=True)
        ]
    return _whole_phrases(sections, bars)


def _whole_phrases(sections: list[Section], bars: Bars, *, longest: float = 20.0) -> list[Section]:
    """Two short sections in a row with one letter are one section to a musician."""
    joined: list[Section] = []
    for section in sections:
        if joined and joined[-1].group == section.group and section.end - joined[-1].start <= longest:
            both = bars.between(joined[-1].start, section.end)
            if both.stop - both.start <= 8:
                section = section._replace(start=joined.pop().start)
        joined.append(section)
    return joined


def choose_boundaries(
    odds: Curve, names: Matrix, *, purity: float = 1.0, bias: float = 1.9, prior: float = 0.45
) -> list[int]:
    """The bars at which sections start, and the last bar's end: the likeliest cuts, with lengths of 4, 8 and
    16 favoured.
    """
    lengths = load_weights("priors")["section_lengths"]
    lengths = prior * (lengths - lengths.max())
    named = np.cumsum(np.pad(np.maximum(names, -3), ((1, 0), (0, 0))), axis=0)
    best, origin = np.zeros(len(odds) + 1), np.zeros(len(odds) + 1, int)
    for end in range(1, len(odds) + 1):
        starts = np.arange(max(end - len(lengths) + 1, 0), end)
        at_edge = (starts == 0) | (end == len(odds))  # pick-ups and fades make the outer sections any length
        fit = np.where(
            at_edge & (end - starts > 1), np.maximum(lengths[end - starts], -2 * prior), lengths[end - starts]
        )
        scores = best[starts] + fit - 2 * (end - starts == 1) + np.where(starts > 0, odds[starts] + bias, 0)
        scores += purity * (named[end] - named[starts]).max(axis=1)  # a section should have one name throughout
        best[end], origin[end] = scores.max(), starts[scores.argmax()]
    cuts = [len(odds)]
    while cuts[-1]:
        cuts.append(int(origin[cuts[-1]]))
    return cuts[::-1]


def _group(
    window: Window, cues: Cues, runs: list[tuple[int, int]], *, least: float = 0.45, aligned: float = 0.3
) -> list[int]:
    """Joins the most alike groups of sections for as long as they are more alike than `least`."""
    local = [slice(first - window.first, last - window.first) for first, last in runs]
    usual, close = np.median(window.alike), np.percentile(window.alike.max(axis=1), 75)
    alike = (window.alike - usual) / max(close - usual, 0.05)
    names = unit_rows(
        np.array([np.exp(cues.names[first:last]).mean(axis=0) for first, last in runs]).reshape(len(runs), -1)
    )
    affinity = np.array(
        [
            [
                (1 - aligned) * window.together[one, other].mean() + aligned * _aligned(alike[one, other])
                for other in local
            ]
            for one in local
        ]
    )
    affinity = affinity.reshape(len(runs), len(runs)) * (0.8 + 0.2 * names @ names.T)
    groups, weights = np.arange(len(runs)), np.array([last - first for first, last in runs], float)
    while len(labels := np.unique(groups)) > 1:
        members = (groups == labels[:, None]) * weights
        members /= members.sum(axis=1, keepdims=True)
        between = np.triu(members @ affinity @ members.T, 1)
        if between.max() < least:
            break
        kept, merged = np.unravel_index(between.argmax(), between.shape)
        groups[groups == labels[merged]] = labels[kept]
    return groups.tolist()


def _aligned(block: Matrix) -> float:
    """The likeness of two sections laid over each other, from their starts or their ends: a last chorus may
    be shortened.
    """
    return float(max(np.diagonal(block).mean(), np.diagonal(block[::-1, ::-1]).mean()))
