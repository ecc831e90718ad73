"""`hmm-states`: a section for each state of an HMM fitted to the track's timbre (Aucouturier and Sandler 2001)."""

import warnings

from scipy.cluster.vq import kmeans2

from indexer.analysis.arrays import Array, Times, moving_mean, standardised
from indexer.analysis.features import Features
from indexer.analysis.gaussian_hmm import fit_states
from indexer.analysis.similarity import even_frames, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import sections_of_states


def texture_states(features: Features, states: int, smoothing: float) -> tuple[Array, Times]:
    """The state of each quarter second, from ten MFCCs averaged over `smoothing` seconds; one Gaussian a state."""
    rows, edges = even_frames(features.timbre[:, :10], features.duration, 0.25)
    rows = standardised(moving_mean(rows, steps_in(smoothing, edges)))
    with warnings.catch_warnings(action="ignore"):  # of empty clusters, which Baum-Welch drops
        means, _ = kmeans2(rows, min(states, len(rows)), minit="points", seed=0)
    return fit_states(rows, means), edges


def find_sections(song: Song, *, states: int = 5, smoothing: float = 4.0) -> list[Section]:
    """On short frames the states follow single words, so features are averaged first, as Dannenberg and Goto
    suggest.
    """
    return sections_of_states(*texture_states(song.features, states, smoothing))
