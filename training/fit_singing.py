"""Fits the `singing` network on labelled recordings, remixed with instrumental passages."""

import numpy as np
from numpy.random import Generator
from torch.nn import functional

from benchmarks.corpus import Labels, labels_at
from indexer.analysis.arrays import Array, Matrix
from indexer.analysis.networks import singing
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.spectra import MEL_RATE, mel_frequencies
from training.augment import equalised, mixed, resampled, stretch_positions
from training.fitting import fit, tensor
from training.material import Material

FRAMES, BATCH = 200, 20


def fit_singing(material: Material, steps: int = 4500) -> None:
    songs = [(spectra.mel, _sung(labels, len(spectra.mel))) for labels, spectra in material.recordings("voices", "fit")]
    played = [mel[~sung] for mel, sung in songs if (~sung).sum() > 4 * FRAMES]
    played += [spectra.mel for _, spectra in material.recordings("bach", "fit")]
    renders = [clip["mel"] for clip in material.clips if not clip["sung"]]
    tuning = material.recordings("voices", "tune")

    def excerpt(mel: Matrix, rng: Generator) -> tuple[Matrix, Matrix, Array]:
        """A stretch at another pitch and speed, the track's mean spectrum at that pitch, and the frames read."""
        positions = stretch_positions(len(mel), FRAMES, rng, 0.25)
        centres = mel_frequencies()[1:-1]
        bands = np.interp(centres * np.exp(rng.uniform(-0.3, 0.25)), centres, np.arange(len(centres)))
        rows = np.vstack([resampled(mel, positions), mel[::40].mean(axis=0, dtype=np.float32)])
        rows = resampled(rows.T, bands).T
        return rows[:-1], rows[-1:], positions.round().astype(int)

    def instrumental(rng: Generator) -> tuple[Matrix, Matrix, Array]:
        choices = renders if rng.random() < 0.55 else played
        return excerpt(choices[rng.integers(len(choices))], rng)

    def example(rng: Generator) -> tuple[Array, Array]:
        if rng.random() < 0.18:
            (mel, mean, _), target = instrumental(rng), np.zeros(FRAMES, bool)
        else:
            whole, sung = songs[rng.integers(len(songs))]
            mel, mean, frames = excerpt(whole, rng)
            target = sung[frames]
        if rng.random() < 0.6:
            (other, other_mean, _), gain = instrumental(rng), rng.uniform(0.2, 1.1)
            mel, mean = mixed(mel, gain * other), mixed(mean, gain * other_mean)
        return singing.prepare(equalised(mel, rng), singing.band_means(mean)), target[:: singing.STRIDE]

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        inputs, targets = zip(*(example(rng) for _ in range(BATCH)), strict=True)
        return functional.binary_cross_entropy_with_logits(singing.forward(layers, tensor(inputs)), tensor(targets))

    def check(layers: Layers) -> str:
        right = []
        for labels, spectra in tuning:
            logits = singing.forward(layers, singing.prepare(spectra.mel[None], singing.band_means(spectra.mel)))[0]
            right.append(np.mean((logits > 0) == _sung(labels, len(spectra.mel))[:: singing.STRIDE]))
        return f"accuracy on the tuning songs {np.mean(right):.3f}"

    fit("singing", loss_of, steps, check=check)


def _sung(labels: Labels, frames: int) -> Array:
    return np.array(labels_at([[*span, True] for span in labels["vocals"]], np.arange(frames) / MEL_RATE, False))
