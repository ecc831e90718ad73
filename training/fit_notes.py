"""Fits the `notes` network on the rendered clips."""

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from indexer.analysis.arrays import Array
from indexer.analysis.networks import notes
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.spectra import PITCH_RATE
from training.augment import equalised, mixed, resampled, stretch_positions
from training.chord_targets import IGNORED, chord_loss, chord_targets
from training.clips import NO_MELODY, UNKNOWN_MELODY
from training.fitting import fit, tensor
from training.material import Material

FRAMES, BATCH = 150, 12


def fit_notes(material: Material, steps: int = 5500) -> None:
    clips = material.clips
    chords = [chord_targets(clip["chords"], int(clip["transposition"])) for clip in clips]
    records = [spectra.pitch for _, spectra in material.recordings("voices", "fit")]

    def example(rng: Generator) -> tuple[Array, ...]:
        index = rng.integers(len(clips))
        clip = clips[index]
        positions = stretch_positions(len(clip["pitch"]), FRAMES, rng, 0.12)
        pitch, frames = resampled(clip["pitch"], positions), positions.round().astype(int)
        if rng.random() < 0.45:
            pitch = mixed(pitch, _clutter(records[rng.integers(len(records))], rng))
        melody = clip["melody"][frames]
        lead = np.select([melody == UNKNOWN_MELODY, melody == NO_MELODY], [IGNORED, 12], melody % 12)
        distance = np.abs(positions[:, None] - np.append(clip["downbeats"], -9) * PITCH_RATE).min(axis=1)
        return equalised(pitch, rng), chords[index][frames], lead, np.clip(1.5 - distance, 0, 1)

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        pitch, chord, lead, downbeat = map(np.array, zip(*(example(rng) for _ in range(BATCH)), strict=True))
        out = notes.forward(layers, tensor(notes.prepare(pitch)))
        leads = torch.cat([out[..., notes.LEAD], out[..., notes.NO_LEAD].mean(2, keepdim=True)], 2)
        return (
            chord_loss(out, tensor(chord))
            + 0.35 * functional.cross_entropy(leads.flatten(0, 1), tensor(lead).flatten())
            + functional.binary_cross_entropy_with_logits(out[..., notes.DOWNBEAT].mean(2), tensor(downbeat))
        )

    fit("notes", loss_of, steps, rate=6e-3, decay=0.02)


def _clutter(record: Array, rng: Generator) -> Array:
    """A record's texture without its harmony: its spectrum, slid up and down by a wandering amount."""
    rows = resampled(record, stretch_positions(len(record), FRAMES, rng, 0.1))
    slide = np.cumsum(rng.integers(-3, 4, FRAMES)) % 24 - 12
    bins = np.clip(np.arange(rows.shape[1]) + slide[:, None], 0, rows.shape[1] - 1)
    return np.take_along_axis(rows, bins, axis=1) * rng.uniform(0.1, 0.7)
