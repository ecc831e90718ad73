"""`chord-regions`: regions with one chord pattern, told apart by their vocal content and named by rule
(Maddage 2006).
"""

import itertools

import numpy as np

from indexer.analysis.arrays import Array, Curve, runs, standardised, unit_rows
from indexer.analysis.compiled import librosa_call
from indexer.analysis.harmony.timelines import triads_at
from indexer.analysis.similarity import highest_peaks
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.bars import by_step
from indexer.analysis.voice.octave_cepstrum import octave_cepstra

_FREE, _VERSE, _CHORUS = -1, 0, 1
_STEPS = 4  # chords compared in a bar


def find_sections(song: Song, *, most_cost: float = 0.3825, most_unlike: float = 0.389) -> list[Section]:
    """The defaults are the paper's two thresholds.

    Its four cases assume three song forms. They come down to one rule, which is used for any form:
    the pattern at the first sung bar is the verse, and the chorus is the later pattern whose words repeat.
    """
    bars = song.bars
    moments = np.interp((np.arange(len(bars) * _STEPS) + 0.5) / _STEPS, np.arange(len(bars) + 1), bars.edges)
    chords = triads_at(song.chords, moments)
    sung = np.ones(len(bars), bool) if bars.voice is None else bars.voice.mean(axis=1) > 0.3
    words = by_step(standardised(octave_cepstra(song.features, 20)), bars.edges, PITCH_RATE).reshape(len(bars), -1)
    opening = int(sung.argmax())
    length = (
        16
        if len(_regions(chords, opening, 16, most_cost / 2)) > 1 and len(_regions(chords, opening, 8, most_cost)) > 3
        else 8
    )
    verses = _regions(chords, opening, length, most_cost)
    choruses = _chorus(chords, words, sung, opening + length, most_cost, most_unlike, verses)

    kind, number = np.full(len(bars), _FREE), np.full(len(bars), _FREE)
    for index, (start, size, found) in enumerate(
        [(start, 8, _CHORUS) for start in choruses] + [(start, length, _VERSE) for start in verses]
    ):
        free = start + np.flatnonzero(kind[start : start + size] == _FREE)
        if len(free) >= size / 2:
            kind[free], number[free] = found, index
    sections = []
    for first, last, _ in runs(number):
        name = _name(kind[first], first == 0, last == len(bars), sung[first:last].mean() > 0.4)
        sections.append(
            Section(bars.edges[first], bars.edges[last], int(kind[first]) if kind[first] != _FREE else first + 2, name)
        )
    return sections


def _regions(chords: Array, start: int, length: int, most_cost: float) -> list[int]:
    """The first bar of each passage with the chord pattern of `length` bars from `start`."""
    pattern = chords[start * _STEPS : (start + length) * _STEPS]
    mismatch = (pattern[:, None] != chords).astype(float)
    cost = librosa_call("sequence.dtw", C=mismatch, subseq=True, backtrack=False, weights_add=np.array([0, 1, 1]))[
        -1
    ] / len(pattern)
    cost = cost[len(pattern) - 1 :: _STEPS]
    fit = np.pad(-cost / max(cost.max(), 1e-9), length, constant_values=-2)
    return [peak - length for peak in highest_peaks(fit, len(fit), length - 1, above=-most_cost)]


def _chorus(
    chords: Array, words: Array, sung: Curve, earliest: int, most_cost: float, most_unlike: float, verses: list[int]
) -> list[int]:
    best: tuple[float, list[int]] = (0.0, [])
    for start in range(earliest, min(earliest + 40, len(words) - 16), 2):
        regions = [first for first in _regions(chords, start, 8, most_cost) if first >= earliest]
        # Two or three regions of the verse's pattern are all verses; among more, some may be choruses.
        may_share = len(verses) > 3 and start in verses
        if not may_share:
            regions = [first for first in regions if all(abs(first - verse) >= 8 for verse in verses)]
        if len(regions) < 2 or sung[start : start + 8].mean() < 0.5:
            continue
        content = unit_rows(np.array([words[first : first + 8].ravel() for first in regions]))
        unlike = 0.5 - 0.5 * content @ content.T
        pairs = [pair for pair in itertools.combinations(range(len(regions)), 2) if unlike[pair] < most_unlike]
        kept = sorted({regions[member] for pair in pairs for member in pair})
        own_pattern = np.mean([first not in verses for first in regions])
        score = np.mean([1 - unlike[pair] for pair in pairs]) * min(len(kept), 3) * (1 + own_pattern) if pairs else 0
        best = max(best, (float(score), kept))
    return best[1]


def _name(kind: int, first: bool, last: bool, sung: bool) -> str:
    if kind != _FREE:
        return ("chorus" if kind == _CHORUS else "verse") if sung else "instrumental"
    return "intro" if first else "outro" if last else "bridge" if sung else "instrumental"
