"""`alignment-paths`: paths through the similarity matrix whose mean stays high (Dannenberg and Hu 2003)."""

import numpy as np

from indexer.analysis.arrays import Matrix, standardised
from indexer.analysis.chroma import plain_chroma
from indexer.analysis.similarity import even_frames, self_similarity, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import Run, clusters_of_pairs, explain, first_to_last


def find_sections(song: Song, *, shortest: float = 7.0, percentile: float = 94) -> list[Section]:
    """A path lives while its mean is above that `percentile` of the matrix."""
    rows, edges = even_frames(plain_chroma(song.features.spectra.pitch), song.features.duration, 0.5, most=1200)
    similarity = self_similarity(standardised(standardised(rows.T).T))
    least = steps_in(shortest, edges)
    pairs = _paths(similarity, min(float(np.percentile(similarity, percentile)), 0.8), least)
    return explain(first_to_last(clusters_of_pairs(pairs), edges), edges)


def _paths(similarity: Matrix, threshold: float, least: int) -> list[tuple[Run, Run]]:
    """Fills the cells along each anti-diagonal from the three before them.

    A path is rated by its sum above the threshold rather than by its mean, which would let a
    fresh path of one good cell displace a long one. It ends where that sum peaks.
    """
    size = len(similarity)
    gain, origin = np.zeros((size + 1, size + 1)), np.full((size + 1, size + 1), -1)
    for total in range(least, 2 * size - least - 1):
        i = np.arange(max(0, total - size + 1), (total - least) // 2 + 1)
        j = total - i
        cell = similarity[i, j] - threshold
        sideways = np.minimum(cell, 0) - 0.2
        options = np.stack([gain[i, j] + cell, gain[i, j + 1] + sideways, gain[i + 1, j] + sideways])
        origins = np.stack([np.where(gain[i, j] > 0, origin[i, j], i * size + j), origin[i, j + 1], origin[i + 1, j]])
        gain[i + 1, j + 1] = np.maximum(options.max(axis=0), 0)
        origin[i + 1, j + 1] = origins[options.argmax(axis=0), np.arange(len(i))]
    cells = np.flatnonzero(gain > 0.08 * least)
    cells = cells[np.argsort(-gain.ravel()[cells])]
    _, best = np.unique(origin.ravel()[cells], return_index=True)
    pairs = []
    for cell in cells[np.sort(best)][:200].tolist():
        (first, second), (first_end, second_end) = divmod(int(origin.ravel()[cell]), size), divmod(cell, size + 1)
        if first_end - first >= least:
            pairs.append(((first, min(first_end, second)), (second, min(second_end, 2 * second - first))))
    return pairs
