"""`vq`: the segments that come again most exactly, by vector quantisation (Kim, Kim and Kim 2008)."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix
from indexer.previews.most_similar import most_similar
from indexer.previews.phrasing import medley, parts_of
from indexer.record import Analysis, Span
from indexer.sketch import sketch_rows

_LONGEST = 1200  # seconds searched
_SAME_MUSIC = 0.7  # the mean cosine of two segments that are one passage


def repeated_segments(analysis: Analysis, seconds: float, *, words: int = 128, segment: float = 12.0) -> list[Span]:
    """The best pairs of segments that overlap no earlier pair; the first of each pair is heard.

    The paper's summaries hold duplicates, as a third chorus pairs with a fourth. Here all that
    resembles a chosen segment, or starts under its letter, is ruled out with it.
    """
    rows = sketch_rows(analysis)[:_LONGEST]
    count = max(round(seconds / segment), 1)
    length = max(round(seconds / count), 1)
    if len(rows) < 2 * length:
        return most_similar(analysis, seconds)
    codes = lbg_codes(rows, words)
    sounding = rows.any(axis=1)
    likeness = _segment_means(rows @ rows.T, length)
    # Equal shares of like codewords are common, so plain likeness breaks ties.
    scores = np.triu(
        _segment_means(((codes[:, None] == codes) & sounding).astype(np.float32), length) + 0.01 * likeness, length
    )
    letters = np.full(len(rows), "", object)
    for part in parts_of(analysis):
        letters[round(part.start) : round(part.end)] = part.letter
    letters = letters[length // 2 :][: len(scores)]
    anchors: list[tuple[float, float]] = []
    while len(anchors) < count and scores.max() > 0:
        first, second = np.unravel_index(scores.argmax(), scores.shape)
        anchors.append((float(first), 0.0))
        same = likeness[first] > _SAME_MUSIC
        same[[first, second]] = True
        taken = np.convolve(same, np.ones(2 * length - 1))[length - 1 :][: len(same)] > 0
        taken |= (letters == letters[first]) & (letters != "")
        scores[taken] = scores[:, taken] = 0
    return medley(analysis, anchors, seconds) or most_similar(analysis, seconds)


def lbg_codes(rows: Matrix, words: int) -> Array:
    """Each row's codeword, in a codebook grown by splitting (Linde, Buzo and Gray)."""
    book, codes = rows.mean(axis=0, keepdims=True), np.zeros(len(rows), int)
    nudge = 0.01 * np.random.default_rng(0).standard_normal(rows.shape[1])
    while len(book) < min(words, len(rows) / 2):
        book = np.vstack([book + nudge, book - nudge])
        for _ in range(6):
            codes = (rows @ book.T - 0.5 * (book**2).sum(axis=1)).argmax(axis=1)
            members = codes == np.arange(len(book))[:, None]
            book = (members @ rows + 1e-6 * book) / (members.sum(axis=1, keepdims=True) + 1e-6)
    return codes


def _segment_means(frames: Matrix, length: int) -> Matrix:
    """The mean of `length` cells down the diagonal from each cell."""
    size = len(frames) - length + 1
    return (
        sum((frames[step : step + size, step : step + size] for step in range(1, length)), frames[:size, :size])
        / length
    )
