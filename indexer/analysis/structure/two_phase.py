"""`two-phase`: many candidate boundaries from timbre, then those that part unlike segments (Ong and Herrera)."""

import numpy as np
from scipy import ndimage

from indexer.analysis.arrays import pool, standardised
from indexer.analysis.similarity import even_frames, highest_peaks, novelty, self_similarity, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.descriptors import descriptors
from indexer.analysis.structure.labelling import sections_of_boundaries

_SUB_BANDS = 9


def find_sections(song: Song, *, candidates: int = 40, kernel: int = 10, spacing: float = 4.0) -> list[Section]:
    """The paper leaves its threshold for sure boundaries unstated; here it is one deviation above the mean."""
    features = song.features
    cepstra, edges = even_frames(features.timbre[:, :13], features.duration, 0.116)
    bands, _ = even_frames(features.bands, features.duration, 0.116)
    energies = np.column_stack([part.mean(axis=1) for part in np.array_split(bands, _SUB_BANDS, axis=1)])
    found: set[int] = set()
    for rows in (cepstra, energies):
        opened = ndimage.grey_opening(self_similarity(standardised(rows)), size=(kernel // 2, kernel // 2))
        found.update(highest_peaks(novelty(opened, half_width=kernel // 2), candidates, kernel // 2))
    cuts = [cut for cut in sorted(found) if not found & {cut - 1, cut - 2, cut - 3}]
    if not cuts:
        return sections_of_boundaries([], cepstra, edges)

    shapes, _ = even_frames(descriptors(features), features.duration, 0.116)
    means = pool(shapes, np.array([0, *cuts, len(shapes)]) - 0.5)
    means = (means - means.min(axis=0)) / (np.ptp(means, axis=0) + 1e-9)
    strength = novelty(-np.linalg.norm(means[:, None] - means, axis=2), half_width=3)[1:]
    peaks = [i for i in np.argsort(-strength) if strength[i] >= strength[max(i - 1, 0) : i + 2].max()]
    chosen: list[int] = []
    for peak in peaks:
        apart = all(abs(cuts[peak] - other) >= steps_in(spacing, edges) for other in chosen)
        if apart or strength[peak] > strength.mean() + strength.std():
            chosen.append(cuts[peak])
    return sections_of_boundaries(sorted(chosen), cepstra, edges)
