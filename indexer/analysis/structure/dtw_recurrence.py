"""`dtw-recurrence`: pattern matching, repetition detection, segment merging and labelling (Chai 2006)."""

import numpy as np
from scipy.signal import find_peaks

from indexer.analysis.arrays import Matrix
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.compiled import librosa_call
from indexer.analysis.similarity import discriminant_threshold, even_frames, self_similarity, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import Run, clusters_of_pairs, explain


def find_sections(song: Song, *, seconds: float = 9.3, hop: float = 2.3, gap_cost: float = 0.7) -> list[Section]:
    """The defaults are the paper's 200 frames, 50 frames and `a`.

    Our frames are 0.2 s rather than 46 ms: the pitch spectrum is no finer.
    """
    rows, edges = even_frames(plain_chroma(song.features.spectra.pitch, bins=24), song.features.duration, 0.2)
    distance = 0.5 - 0.5 * self_similarity(rows - rows.mean(axis=1, keepdims=True))
    length, step = steps_in(seconds, edges), steps_in(hop, edges)
    lines = _merge(_repetitions(distance, length, step, gap_cost), step)
    pairs: list[tuple[Run, Run]] = []
    for line in lines:
        (first, shift), (last, last_shift) = line[0], line[-1]
        last = min(last + length, first + shift)
        pairs.append(((first, last), (first + shift, min(last + last_shift, len(rows)))))
    clusters = clusters_of_pairs(pairs, tolerance=0.25)
    return explain(sorted(clusters, key=lambda cluster: (-len(cluster), cluster[0][1] - cluster[0][0])), edges)


def _repetitions(distance: Matrix, length: int, step: int, gap_cost: float) -> list[tuple[int, int]]:
    """(segment start, shift) of the deepest minima of each segment's matching function.

    The paper keeps two a segment on average. Music with fewer repeats would get false ones, so shallow ones go too.
    """
    minima = []
    starts = range(0, len(distance) - 2 * length, step)
    for start in starts:
        costs = distance[start : start + length, start:]
        matching = (
            librosa_call(
                "sequence.dtw", C=costs, subseq=True, backtrack=False, weights_add=np.array([0, gap_cost, gap_cost])
            )[-1]
            / length
        )
        ends, _ = find_peaks(np.append(-matching, -1), distance=length // 2 + 1)
        depths = np.median(matching[length:]) - matching[ends]
        minima += [
            (depth / (matching[end] + 0.02), start, int(end) - length + 1)
            for end, depth in zip(ends, depths, strict=True)
            if end > 1.7 * length
        ]
    deepest = sorted(minima, reverse=True)[: 2 * len(starts)]
    least = discriminant_threshold(np.log1p([max(depth, 0) for depth, _, _ in minima]))
    return sorted((start, shift) for depth, start, shift in deepest if depth > max(np.expm1(least), 0.4))


def _merge(repetitions: list[tuple[int, int]], step: int) -> list[list[tuple[int, int]]]:
    """Chains the repetitions of neighbouring segments that have nearly one shift, and drops lone ones."""
    lines: list[list[tuple[int, int]]] = []
    for start, shift in repetitions:
        line = next(
            (line for line in lines if 0 < start - line[-1][0] <= 2 * step and abs(shift - line[-1][1]) <= step / 2),
            None,
        )
        if line is None:
            lines.append([(start, shift)])
        else:
            line.append((start, shift))
    return [line for line in lines if len(line) > 1]
