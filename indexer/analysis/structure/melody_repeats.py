"""`melody-repeats`: transcribe the lead line, match runs of notes, and explain the piece by them (Dannenberg 2002)."""

import numpy as np

from indexer.analysis.arrays import moving_mean, runs
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import Run, clusters_of_pairs, explain, first_to_last

_MOST_NOTES = 1500


def find_sections(song: Song, *, shortest: float = 6.0) -> list[Section]:
    """The paper's autocorrelation needs a solo line, so the notes come from our lead-line network, as pitch classes."""
    lead = moving_mean(song.features.lead, 3)
    heard = np.where(lead.max(axis=1) > 0.4 * np.percentile(lead.max(axis=1), 75), lead.argmax(axis=1), -1)
    notes = [(first / PITCH_RATE, pitch) for first, last, pitch in runs(heard) if pitch >= 0 and last - first > 1][
        :_MOST_NOTES
    ]
    onsets, pitches = [note[0] for note in notes], [note[1] for note in notes]
    edges = np.array([*onsets, song.features.duration])
    pairs: list[tuple[Run, Run]] = []
    covered: set[tuple[int, int]] = set()
    for i in range(len(notes)):
        for j in range(i + 4, len(notes)):
            if pitches[i] == pitches[j] and (i, j) not in covered:
                matched = _match(onsets, pitches, i, j)
                covered.update(matched)
                if len(matched) >= 6 and edges[matched[-1][0] + 1] - edges[i] >= shortest:
                    pairs.append(((i, matched[-1][0] + 1), (j, matched[-1][1] + 1)))
    pairs.sort(key=lambda pair: pair[0][0] - pair[0][1])
    return explain(first_to_last(clusters_of_pairs(pairs[:300]), edges), edges)


def _match(onsets: list[float], pitches: list[int], first: int, second: int) -> list[tuple[int, int]]:
    """Greedily pairs notes of one pitch at one distance in time, passing over up to two stray notes on either side."""
    matched = [(first, second)]
    while True:
        i, j = matched[-1]
        for a, b in ((1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3)):
            if (
                i + a < second
                and j + b < len(onsets)
                and pitches[i + a] == pitches[j + b]
                and abs(onsets[i + a] - onsets[i] - onsets[j + b] + onsets[j]) < 0.25
            ):
                matched.append((i + a, j + b))
                break
        else:
            return matched
