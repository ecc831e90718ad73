"""Building blocks of the published methods: even frames, similarity matrices, novelty, peaks and thresholds."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix, Times, pool, unit_rows
from indexer.analysis.spectra import PITCH_RATE

MOST_FRAMES = 3000  # a similarity matrix of this size takes 36 MB


def even_frames(rows: Matrix, duration: float, step: float, *, most: int = MOST_FRAMES) -> tuple[Matrix, Times]:
    """Rows at PITCH_RATE averaged over frames of about `step` seconds (longer in a long track), and the
    frames' edges.
    """
    edges = np.linspace(0, duration, int(np.clip(round(duration / step), 2, most)) + 1)
    return pool(rows, edges, PITCH_RATE), edges


def steps_in(seconds: float, edges: Times) -> int:
    return max(round(seconds / (edges[1] - edges[0])), 1)


def self_similarity(rows: Matrix) -> Matrix:
    """The cosine of each two rows."""
    unit = unit_rows(rows)
    return unit @ unit.T


def time_lag(similarity: Matrix) -> Matrix:
    """(time, lag): how alike each frame and the one `lag` before it are; 0 where there is none."""
    time = np.arange(len(similarity), dtype=np.int32)
    earlier = time[:, None] - time
    return np.where(earlier >= 0, np.take_along_axis(similarity, np.maximum(earlier, 0), axis=1), 0)


def novelty(similarity: Matrix, *, half_width: int = 16) -> Curve:
    """How unlike the music before and after the start of each frame is (Foote 2000): a tapered checkerboard
    along the diagonal.
    """
    offsets = np.arange(-half_width, half_width) + 0.5
    side = np.sign(offsets) * np.exp(-2 * (offsets / half_width) ** 2)
    padded = np.pad(similarity, half_width, mode="symmetric")
    size = 2 * half_width
    return (
        np.array([side @ padded[i : i + size, i : i + size] @ side for i in range(len(similarity))])
        / np.abs(side).sum() ** 2
    )


def highest_peaks(curve: Curve, count: int, spacing: int, *, above: float = -np.inf) -> list[int]:
    """Up to `count` local maxima, highest first, no two within `spacing` of each other or of an end; in order
    of time.
    """
    chosen: list[int] = []
    inner = np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:]) & (curve[1:-1] > above)) + 1
    for peak in inner[np.argsort(-curve[inner])].tolist():
        if len(chosen) < count and all(abs(peak - other) >= spacing for other in (0, len(curve), *chosen)):
            chosen.append(peak)
    return sorted(chosen)


def discriminant_threshold(values: Array) -> float:
    """The threshold that gives its two classes the greatest variance between them (Otsu)."""
    ordered = np.sort(values.ravel()).astype(float)
    if len(ordered) < 2:
        return float(ordered.sum()) / 2
    below = np.arange(1, len(ordered))
    sums = np.cumsum(ordered)[:-1]
    gap = sums / below - (ordered.sum() - sums) / below[::-1]
    best = (below * below[::-1] * gap**2).argmax()
    return float(ordered[best] + ordered[best + 1]) / 2
