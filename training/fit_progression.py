"""Fits the `progression` network on Billboard's chroma from records, and on some clips to learn our chroma's ways."""

import numpy as np
from numpy.random import Generator

from benchmarks.corpus import billboard_chroma, labels_at, read_annotations
from indexer.analysis.arrays import Array, Matrix, Times, pool
from indexer.analysis.chroma import note_chroma
from indexer.analysis.harmony.chords import half_beats
from indexer.analysis.networks import progression
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.spectra import PITCH_RATE
from training.chord_targets import IGNORED, chord_loss, chord_targets
from training.clips import SECONDS
from training.fitting import fit, tensor
from training.material import Material

BEATS, BATCH = 56, 24


def fit_progression(material: Material, steps: int = 2200) -> None:
    records, renders = [], []
    for labels in read_annotations(material.corpus, "billboard", "fit"):
        chroma, rate = billboard_chroma(labels)
        beats = np.array(labels["beats"])
        for grid in (
            beats,
            half_beats(beats) if labels["tempo"] < 95 else beats[::2] if labels["tempo"] > 140 else beats,
        ):
            chords = chord_targets(labels_at(labels["chords"], (grid[1:] + grid[:-1]) / 2, "N"))
            records.append((_inputs(chroma, rate, grid, labels["downbeats"]), chords))
    for clip in material.clips:
        grid = clip["beats"][(clip["beats"] > 0) & (clip["beats"] < SECONDS)]
        if len(grid) > 16:
            middles = ((grid[1:] + grid[:-1]) / 2 * PITCH_RATE).round().astype(int)
            inputs = _inputs(note_chroma(clip["pitch"].astype(np.float32)), PITCH_RATE, grid, clip["downbeats"])
            renders.append((inputs, chord_targets(clip["chords"][middles], int(clip["transposition"]))))

    def example(rng: Generator) -> tuple[Array, Array]:
        songs = records if rng.random() < 0.65 else renders
        inputs, chords = songs[rng.integers(len(songs))]
        first, missing = rng.integers(max(len(inputs) - BEATS, 0) + 1), max(BEATS - len(inputs), 0)
        inputs = np.pad(inputs[first : first + BEATS], ((0, missing), (0, 0), (0, 0)))
        if rng.random() < 0.12:  # bar lines can be wrong
            inputs[..., -1] = np.roll(inputs[..., -1], rng.integers(1, 4), axis=0)
        inputs[..., :4] **= np.exp(rng.normal(0, 0.15))
        return inputs, np.pad(chords[first : first + BEATS], ((0, missing), (0, 0)), constant_values=IGNORED)

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        inputs, chords = zip(*(example(rng) for _ in range(BATCH)), strict=True)
        return chord_loss(progression.forward(layers, tensor(inputs)), tensor(chords))

    fit("progression", loss_of, steps, rate=6e-3)


def _inputs(chroma: Matrix, rate: float, grid: Times, downbeats: Times) -> Array:
    is_downbeat = np.abs(grid[:-1, None] - np.append(downbeats, -9)).min(axis=1) < 0.05
    return progression.prepare(pool(chroma, half_beats(grid), rate), is_downbeat)
