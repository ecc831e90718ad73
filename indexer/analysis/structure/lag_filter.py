"""`lag-filter`: the chorus as the strongest stretch of a filtered time-lag matrix (Bartsch and Wakefield 2001)."""

import numpy as np

from indexer.analysis.arrays import pool
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.similarity import MOST_FRAMES, self_similarity, time_lag
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Chorus, Section, Song


def find_chorus(song: Song, sections: list[Section], *, seconds: float = 20.0) -> list[Chorus]:
    """The thumbnail and its repeat: at least a tenth of the song apart, the first not in the last quarter."""
    edges = song.rhythm.grid[:: -(-len(song.rhythm.grid) // MOST_FRAMES)]
    rows = np.log(pool(plain_chroma(song.features.spectra.pitch, highest=95), edges, PITCH_RATE) + 1e-3)
    count = len(rows)
    length = max(round(min(seconds, song.features.duration / 4) / np.median(np.diff(edges))), 1)
    totals = np.cumsum(
        np.pad(time_lag(self_similarity(rows - rows.mean(axis=1, keepdims=True))), ((1, 0), (0, 0))), axis=0
    )
    filtered = (totals[length:] - totals[:-length]) / length
    later, lag = np.indices(filtered.shape, sparse=True)
    filtered[(lag < max(count / 10, length)) | (lag > later) | (later - lag > 0.75 * count)] = 0
    second, apart = np.unravel_index(filtered.argmax(), filtered.shape)
    if filtered.max() <= 0:
        return []
    return [Chorus(edges[first], edges[first + length], float(filtered.max()), 0) for first in (second - apart, second)]
