"""`most-similar`: the passage most like the whole track (Cooper and Foote 2002)."""

import numpy as np

from indexer.previews.phrasing import nearest_bar, passage
from indexer.record import Analysis, Span
from indexer.sketch import sketch_rows


def most_similar(analysis: Analysis, seconds: float) -> list[Span]:
    rows = sketch_rows(analysis)
    # A row's summed similarity to every row is its product with their sum: no matrix is needed.
    scores = np.convolve(rows @ rows.mean(axis=0), np.ones(min(round(seconds), len(rows))), "valid")
    return [passage(analysis, nearest_bar(analysis, float(scores.argmax())), seconds)]
