"""`refraid`: the chorus from line segments in time-lag matrices, in all 12 transpositions (Goto 2003)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from indexer.analysis.arrays import Matrix, moving_mean, runs
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.similarity import discriminant_threshold, even_frames, highest_peaks, steps_in, time_lag
from indexer.analysis.stages import Chorus, Section, Song

_SHORTEST, _LONGEST = 7.7, 40.0  # seconds that a chorus may last


@dataclass(frozen=True)
class _Line:
    """Frames `first` to `last` repeat those `lag` before them, `shift` semitones higher."""

    first: int
    last: int
    lag: int
    shift: int
    strength: float


def find_chorus(song: Song, sections: list[Section]) -> list[Chorus]:
    """Frames are 0.25 s rather than 80 ms, which makes twelve matrices affordable."""
    rows, edges = even_frames(
        plain_chroma(song.features.spectra.pitch, lowest=48), song.features.duration, 0.25, most=1500
    )
    rows /= rows.max(axis=1, keepdims=True) + 1e-9
    least = steps_in(6.4, edges)
    matrices = [_cleaned(_lag_matrix(rows, shift), steps_in(1.2, edges)) for shift in range(12)]
    lines = _lines(matrices, least)
    best: tuple[float, list[Chorus]] = (0.0, [])
    for line in lines:
        if edges[line.last] - edges[line.first] > _LONGEST:  # a verse and its chorus: the chorus is the end
            line = replace(line, first=line.last - steps_in(_LONGEST / 2, edges))
        length = edges[line.last] - edges[line.first]
        if length >= _SHORTEST:
            group = _regroup(line, matrices)
            score = _choruslikeness(line, group, lines) * np.log(length / 1.4)
            found = [
                Chorus(edges[line.first - lag], edges[line.last - lag], min(fit, 1), (group[0][1] - shift + 5) % 12 - 5)
                for lag, shift, fit in group
            ]
            best = max(best, (float(score), found))
    return best[1]


def _lag_matrix(rows: Matrix, shift: int) -> Matrix:
    lowered, squares = np.roll(rows, -shift, axis=1), (rows**2).sum(axis=1)
    return time_lag(1 - np.sqrt(np.maximum(squares[:, None] + squares - 2 * lowered @ rows.T, 0) / 12))


def _cleaned(matrix: Matrix, reach: int) -> Matrix:
    """Of the local means in six directions, takes off the least where a line runs along time, and the
    greatest elsewhere.
    """
    size = len(matrix)
    valid = np.tri(size, dtype=bool)
    padded = np.pad(np.where(valid, matrix, matrix[valid].mean()), reach, mode="edge")
    directions = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))
    means = np.stack(
        [
            sum(padded[reach + k * a :, reach + k * b :][:size, :size] for k in range(1, reach + 1)) / reach
            for a, b in directions
        ]
    )
    along_time = means[:2].max(axis=0) >= means[2:].max(axis=0)
    return np.where(valid, matrix - np.where(along_time, means.min(axis=0), means.max(axis=0)), 0)


def _lines(matrices: list[Matrix], least: int) -> list[_Line]:
    """Both thresholds are set on the untransposed matrix and serve for the others, as in the paper."""
    summaries = [matrix.sum(axis=0) / (np.arange(len(matrix), 0, -1) + least) for matrix in matrices]
    summaries = [summary - moving_mean(summary, 2 * least) for summary in summaries]
    peaks = [np.array(highest_peaks(summary, 60, 3), int) for summary in summaries]
    peaks = [found[found >= least] for found in peaks]
    lowest = discriminant_threshold(summaries[0][peaks[0]])
    tracks = [
        (shift, int(lag), ndimage.gaussian_filter1d(matrices[shift][lag:, lag], least / 3))
        for shift in range(12)
        for lag in peaks[shift][summaries[shift][peaks[shift]] > lowest]
    ]
    if not tracks:
        return []
    level = discriminant_threshold(np.concatenate([track for shift, _, track in tracks if shift == tracks[0][0]]))
    return [
        _Line(
            lag + max(first, last - lag),
            lag + last,
            lag,
            shift,
            float(matrices[shift][lag + first : lag + last, lag].mean()),
        )
        for shift, lag, track in tracks
        for first, last, above in runs(track > level)
        if above and last - first >= least
    ]


def _regroup(line: _Line, matrices: list[Matrix]) -> list[tuple[int, int, float]]:
    """(lag, shift, fit) of every repeat of a line's section, earliest first. Finds the lines that were missed."""
    size, frames = len(matrices[0]), np.arange(line.first, line.last)
    before = np.array([matrix[frames, : line.first + 1].mean(axis=0) for matrix in matrices])
    ahead = np.arange(size - line.last, 0, -1)
    after = np.array([matrices[-shift][frames[:, None] + ahead, ahead].mean(axis=0) for shift in range(12)])
    fits = np.hstack([after, before]) / max(line.strength, 1e-6)
    fits[1:] -= 0.1
    best = fits.max(axis=0)
    group = [(0, 0, 1.0)]
    for place in np.argsort(-best)[: (best > 0.6).sum()]:
        if all(abs(place - len(ahead) - lag) >= 0.9 * len(frames) for lag, _, _ in group):
            group.append((int(place) - len(ahead), int(fits[:, place].argmax()), float(best[place])))
    return sorted(group, reverse=True)


def _choruslikeness(line: _Line, group: list[tuple[int, int, float]], lines: list[_Line]) -> float:
    """Goto's assumptions: a chorus ends a longer repeated passage, and often has two like halves."""
    length = line.last - line.first
    ends = [other.last - back for other in lines if other.last - other.first > 1.5 * length for back in (0, other.lag)]
    halves = [other.last for other in lines if abs(other.lag - length / 2) < 0.1 * length]
    score = 0.0
    for lag, _, fit in group:
        closes, halved = (any(abs(line.last - lag - end) < 0.2 * length for end in among) for among in (ends, halves))
        score += min(fit, 1) * (1 + closes + 0.5 * halved)
    return score * max(line.strength, 0)
