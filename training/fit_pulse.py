"""Fits the `pulse` network on the rendered clips."""

import numpy as np
from numpy.random import Generator
from torch.nn import functional

from indexer.analysis.arrays import Array
from indexer.analysis.networks import pulse
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.spectra import MEL_RATE
from training.augment import equalised, mixed, resampled, stretch_positions
from training.fitting import fit, tensor
from training.material import Material

FRAMES, BATCH = 1000, 12


def fit_pulse(material: Material, steps: int = 4500) -> None:
    clips = [clip for clip in material.clips if len(clip["beats"]) > 8]
    records = [spectra.mel for _, spectra in material.recordings("voices", "fit")]

    def example(rng: Generator) -> tuple[Array, Array]:
        clip = clips[rng.integers(len(clips))]
        positions = stretch_positions(len(clip["mel"]), FRAMES, rng, 0.1)
        mel = resampled(clip["mel"], positions)
        if rng.random() < 0.5:
            mel = mixed(mel, _clutter(records[rng.integers(len(records))], rng))
        targets = [_near(positions, clip[name] * MEL_RATE) for name in ("beats", "downbeats")]
        return equalised(mel, rng, 0.8), np.stack(targets, axis=1)

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        mel, targets = map(np.array, zip(*(example(rng) for _ in range(BATCH)), strict=True))
        logits = pulse.forward(layers, tensor(pulse.prepare(mel)))
        return 10 * functional.binary_cross_entropy_with_logits(logits, tensor(targets))

    fit("pulse", loss_of, steps, rate=5e-3)


def _near(positions: Array, events: Array) -> Array:
    events = np.concatenate([[-99], events[events > -99], [1e6]])
    after = np.searchsorted(events, positions)
    return np.clip(2 - np.minimum(events[after] - positions, positions - events[after - 1]), 0, 1)


def _clutter(record: Array, rng: Generator) -> Array:
    """A record's texture without its pulse: played backwards, at a wandering speed."""
    speed = np.exp(np.interp(np.arange(FRAMES), np.arange(0, FRAMES, 20), rng.normal(0, 0.4, FRAMES // 20)))
    return resampled(record, rng.uniform(1300, len(record)) - np.cumsum(speed)) * rng.uniform(0.1, 0.8)
