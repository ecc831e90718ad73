"""A track's sketch: its chroma second by second, four bits a pitch class, as base64.

It is stored so that summaries and the similarity picture need no audio.
"""

import base64

import numpy as np

from indexer.analysis.arrays import Matrix, unit_rows
from indexer.record import Analysis
from indexer.theory.chords import INTERVALS, parse_harte


def pack_sketch(chroma: Matrix) -> str:
    levels = np.round(15 * chroma / (chroma.max(axis=1, keepdims=True) + 1e-6)).astype(np.uint8)
    return base64.b64encode((levels[:, 0::2] << 4 | levels[:, 1::2]).tobytes()).decode()


def sketch_rows(analysis: Analysis) -> Matrix:
    """(seconds, 12), each row of length 1 about its mean. An imported record's are drawn from its chords."""
    if analysis.sketch:
        packed = np.frombuffer(base64.b64decode(analysis.sketch), np.uint8)
        rows = np.column_stack([packed >> 4, packed & 15]).reshape(-1, 12).astype(np.float32)
    else:
        rows = np.zeros((max(int(analysis.duration or 0), 1), 12), np.float32)
        for start, end, label in analysis.chords:
            if chord := parse_harte(label):
                rows[round(start) : round(end), (chord.root + np.array(INTERVALS[chord.quality])) % 12] = 1
    return unit_rows(rows - rows.mean(axis=1, keepdims=True))
