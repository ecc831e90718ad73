"""Fits the models of the two published methods that have any: `hmm48` and `oscc-svm`."""

import numpy as np
from sklearn.mixture import GaussianMixture
from sklearn.svm import SVC

from benchmarks.corpus import labels_at
from indexer.analysis.arrays import Array, Matrix, runs
from indexer.analysis.features import Features
from indexer.analysis.harmony.chords import half_beats
from indexer.analysis.harmony.hmm48 import MIXTURES, STATES, profiles
from indexer.analysis.harmony.timelines import NONE
from indexer.analysis.rhythm.tracking import track_rhythm
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.viterbi import viterbi
from indexer.analysis.voice.oscc_svm import KERNEL_WIDTH, beat_vectors
from training.chord_targets import chord_targets
from training.clips import SECONDS
from training.fitting import save_weights
from training.material import Material


def fit_published(material: Material) -> None:
    _fit_chord_models(material)
    _fit_voice_machine(material)


def _fit_chord_models(material: Material) -> None:
    segments: list[list[Matrix]] = [[] for _ in range(4)]
    for clip in material.clips:
        beats = clip["beats"][(clip["beats"] > 0) & (clip["beats"] < SECONDS)]
        if len(beats) > 8:
            edges = half_beats(beats)
            rows = profiles(clip["pitch"].astype(np.float32), edges)
            middles = ((edges[1:] + edges[:-1]) / 2 * PITCH_RATE).round().astype(int)
            for first, last, chord in runs(chord_targets(clip["chords"][middles], int(clip["transposition"]))[:, 0]):
                if 0 <= chord < NONE and last - first >= STATES:
                    segments[chord // 12].append(np.roll(rows[first:last], -(chord % 12), axis=1))
    models = [_left_to_right(examples[:2000]) for examples in segments]
    save_weights("hmm48", {name: np.array([model[name] for model in models]) for name in models[0]}, np.float32)


def _left_to_right(segments: list[Matrix]) -> dict[str, Array]:
    """Fits the mixtures by EM and aligns the segments by Viterbi, in turn."""
    rows, cuts = np.concatenate(segments).astype(float), np.cumsum([len(segment) for segment in segments])[:-1]
    states = np.concatenate([np.arange(len(segment)) * STATES // len(segment) for segment in segments])
    onward = np.log(np.eye(STATES) + np.eye(STATES, k=1) + 1e-30)
    for _ in range(3):
        mixtures = [
            GaussianMixture(MIXTURES, covariance_type="diag", reg_covar=1e-3, random_state=0).fit(rows[states == state])
            for state in range(STATES)
        ]
        evidence = np.split(np.column_stack([mixture.score_samples(rows) for mixture in mixtures]), cuts)
        for part in evidence:
            part[0, 1:] = part[-1, :-1] = -1e6
        states = np.concatenate([viterbi(part, onward) for part in evidence])
    return {
        "means": np.array([mixture.means_ for mixture in mixtures]),
        "variances": np.array([mixture.covariances_ for mixture in mixtures]),
        "shares": np.array([mixture.weights_ for mixture in mixtures]),
        "stay": np.clip(1 - len(segments) / np.bincount(states), 0.05, 0.95),
    }


def _fit_voice_machine(material: Material) -> None:
    vectors, sung = [], []
    for labels, spectra in material.recordings("voices", "fit"):
        features = Features(spectra)
        rhythm = track_rhythm(features)
        vectors.append(beat_vectors(features, rhythm))
        sung += labels_at([[*span, True] for span in labels["vocals"]], (rhythm.grid[1:] + rhythm.grid[:-1]) / 2, False)
    rows = np.concatenate(vectors)
    centre = rows.mean(axis=0)
    # Uncorrelated by SVD, as in the paper, and scaled to a total variance that suits its kernel.
    _, spread, axes = np.linalg.svd(rows - centre, full_matrices=False)
    rotation = axes.T / spread * np.sqrt(0.5 * len(rows) / rows.shape[1])
    machine = SVC(gamma=1 / KERNEL_WIDTH, class_weight="balanced").fit(((rows - centre) @ rotation)[::2], sung[::2])
    model = {"support": machine.support_vectors_, "weights": machine.dual_coef_[0], "bias": machine.intercept_}
    save_weights("oscc_svm", model | {"centre": centre, "rotation": rotation})
