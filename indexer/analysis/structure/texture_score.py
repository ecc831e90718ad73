"""`texture-score`: repeats in the sequence of an HMM's timbre states (Aucouturier and Sandler 2002)."""

import numpy as np

from indexer.analysis.arrays import moving_mean, runs
from indexer.analysis.similarity import highest_peaks, steps_in, time_lag
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.hmm_states import texture_states
from indexer.analysis.structure.labelling import Run, clusters_of_pairs, explain, first_to_last


def find_sections(song: Song, *, states: int = 12, shortest: float = 7.0) -> list[Section]:
    """The paper's kernel convolution: a line in the match matrix is a stretch where states agree far more
    than by chance.
    """
    score, edges = texture_states(song.features, states, 0.25)
    least = steps_in(shortest, edges)
    matches = (score[:, None] == score).astype(np.float32)
    lines = moving_mean(time_lag(matches), least)
    threshold = 0.45 + 0.5 * matches.mean()
    pairs: list[tuple[Run, Run]] = []
    for lag in highest_peaks(np.maximum(lines - threshold, 0).sum(axis=0), 12, least // 2, above=0):
        for first, last, found in runs(lines[lag:, lag] > threshold):
            if found and min(last - first, lag) >= least:
                last = min(last, first + lag)
                pairs.append(((first, last), (first + lag, last + lag)))
    return explain(first_to_last(clusters_of_pairs(pairs, tolerance=0.2), edges), edges)
