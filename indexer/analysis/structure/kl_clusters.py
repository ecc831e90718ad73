"""`kl-clusters`: fixed segments merged bottom-up by the symmetric Kullback-Leibler distance (Logan and Chu 2000)."""

import numpy as np

from indexer.analysis.arrays import runs, standardised
from indexer.analysis.similarity import even_frames
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import sections_of_states


def find_sections(song: Song, *, seconds: float = 4.0, threshold: float = 0.55) -> list[Section]:
    """Each cluster is a diagonal Gaussian over MFCCs; merging stops at a distance of `threshold` a coefficient."""
    frames = standardised(song.features.timbre[:, :13])
    moments, edges = even_frames(np.hstack([frames, frames**2]), song.features.duration, seconds, most=200)
    labels = np.arange(len(moments))
    while len(names := np.unique(labels)) > 1:
        means, squares = np.hsplit(np.array([moments[labels == name].mean(axis=0) for name in names]), 2)
        spread = np.maximum(squares - means**2, 0) + 0.05
        one_way = ((spread[:, None] + (means[:, None] - means) ** 2) / spread - 1).mean(axis=2)
        distance = np.where(np.eye(len(names)), np.inf, one_way + one_way.T)
        if distance.min() > threshold:
            break
        kept, merged = np.unravel_index(distance.argmin(), distance.shape)
        labels[labels == names[merged]] = names[kept]
    for first, last, _ in list(runs(labels))[1:-1]:
        if last - first == 1 and labels[first - 1] == labels[last]:
            labels[first] = labels[last]
    return sections_of_states(labels, edges, shortest=1.5 * seconds)
