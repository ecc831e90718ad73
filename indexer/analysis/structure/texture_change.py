"""`texture-change`: boundaries where the Mahalanobis distance between frames leaps (Tzanetakis and Cook 1999)."""

import numpy as np

from indexer.analysis.arrays import standardised
from indexer.analysis.similarity import even_frames, highest_peaks
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.descriptors import descriptors
from indexer.analysis.structure.labelling import sections_of_boundaries


def find_sections(song: Song, *, usual_length: float = 18.0) -> list[Section]:
    """The paper is told how many segments there are, and has a training set for the covariance.

    Here the count is the duration over `usual_length` seconds, and the covariance is the track's own.
    """
    frames = standardised(descriptors(song.features)[:, :5])
    moments, edges = even_frames(np.hstack([frames, frames**2]), song.features.duration, 1.0)
    means, squares = np.hsplit(moments, 2)
    rows = np.hstack([means, np.sqrt(np.maximum(squares - means**2, 0))])
    change = np.diff(rows, axis=0, prepend=rows[:1])
    distance = np.einsum("ij,jk,ik->i", change, np.linalg.pinv(np.cov(rows.T), 1e-4), change)
    count = max(round(song.features.duration / usual_length), 1)
    cuts = highest_peaks(np.diff(distance, prepend=0), count - 1, max(round(0.2 * len(rows) / count), 1))
    return sections_of_boundaries(cuts, rows, edges)
