"""`two-pass`: hear the track once for its textures, then again to place them (Peeters, La Burthe and Rodet 2002)."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from indexer.analysis.arrays import moving_mean, pool, standardised
from indexer.analysis.gaussian_hmm import fit_states
from indexer.analysis.similarity import even_frames, highest_peaks, self_similarity, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import sections_of_states


def find_sections(song: Song, *, alike: float = 0.5) -> list[Section]:
    """Changes of texture give potential states; those more than `alike` merge, by k-means; an HMM then smooths.

    The features are MFCCs over three seconds, where the paper has the modulation spectra of mel bands.
    """
    rows, edges = even_frames(song.features.timbre[:, :13], song.features.duration, 0.5)
    width = steps_in(3, edges)
    rows = standardised(moving_mean(rows, width))
    padded = np.pad(rows, ((width // 2 + 1, width // 2 + 1), (0, 0)), mode="edge")
    change = np.linalg.norm(padded[-len(rows) :] - padded[: len(rows)], axis=1)
    cuts = [0, *highest_peaks(change, 60, 2 * width, above=change.mean()), len(rows)]
    potential = pool(rows, np.array(cuts) - 0.5)
    similarity = self_similarity(potential)
    kept: list[int] = []
    for state in np.argsort(-np.diff(cuts)):
        if not (similarity[state, kept] > alike).any():
            kept.append(state)
    with warnings.catch_warnings(action="ignore"):  # of empty clusters, which Baum-Welch drops
        middle, _ = kmeans2(rows, potential[kept], minit="matrix")
    return sections_of_states(fit_states(rows, middle, stiffness=3), edges)
