"""Fits the `tonality` networks on Billboard's records and on whole renders of POP909 and Mozart."""

import numpy as np
from numpy.random import Generator
from torch.nn import functional

from benchmarks.corpus import Labels, billboard_chroma, labels_at, read_annotations
from indexer.analysis.arrays import Array, Times, pool
from indexer.analysis.features import Features
from indexer.analysis.harmony.chords import first_reading
from indexer.analysis.harmony.keys import key_inputs, second_edges
from indexer.analysis.harmony.timelines import triad_shares
from indexer.analysis.networks import tonality
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.rhythm.tracking import track_rhythm
from training.charts import chord_spans, key_spans, main_key
from training.chord_targets import IGNORED
from training.fitting import fit, tensor
from training.material import Material

STEPS, BATCH = 176, 10
SHARES = {"billboard": 0.55, "pop909": 0.3, "mozart": 0.15}


def fit_tonality(material: Material, steps: int = 900) -> None:
    songs: dict[str, list[tuple[Array, Array, int]]] = {name: [] for name in SHARES}
    for labels in read_annotations(material.corpus, "billboard", "fit"):
        (chroma, rate), edges = billboard_chroma(labels), second_edges(labels["beats"][0], labels["beats"][-1])
        inputs = tonality.prepare(
            triad_shares(chord_spans(labels), edges), pool(chroma, edges, rate), np.zeros((len(edges) - 1, 12))
        )
        songs["billboard"].append((inputs, *_targets(labels, edges)))
    for name in ("pop909", "mozart"):
        for labels, spectra in material.rendered(name, "fit"):
            features = Features(spectra)
            edges = second_edges(*features.extent)
            songs[name].append(
                (key_inputs(features, first_reading(features, track_rhythm(features)), edges), *_targets(labels, edges))
            )

    def example(rng: Generator) -> tuple[Array, Array, int]:
        source = songs[rng.choice(list(SHARES), p=list(SHARES.values()))]
        inputs, keys, main = source[rng.integers(len(source))]
        # Every song is brought to one length: played faster or slower, with a stretch of its middle left out.
        speed = min(np.exp(rng.uniform(-0.35, 0.35)), len(inputs) / STEPS)
        seconds = np.arange(STEPS) * speed
        seconds[rng.integers(STEPS // 8, STEPS - STEPS // 8) :] += len(inputs) - STEPS * speed
        inputs, keys = inputs[seconds.astype(int)], keys[seconds.astype(int)]
        if rng.random() < 0.3:  # a change of key, which the sets hold few of
            first, lift = rng.integers(int(STEPS * 0.55), int(STEPS * 0.92)), rng.choice([1, 2, 2, 2, 3, 5, 7, 10])
            inputs[first:] = np.roll(inputs[first:], lift, axis=1)
            keys[first:] = np.where(keys[first:] < 0, IGNORED, keys[first:] // 12 * 12 + (keys[first:] + lift) % 12)
        inputs[..., tonality.LEAD] *= rng.random() < 0.7
        inputs[..., tonality.CHORDS] *= (rng.random(STEPS) > 0.5 * rng.random() ** 2)[:, None, None]
        inputs[..., tonality.CHROMA] **= np.exp(rng.normal(0, 0.2))
        return inputs, keys, main

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        inputs, keys, main = map(tensor, zip(*(example(rng) for _ in range(BATCH)), strict=True))
        local, whole = tonality.forward(layers, inputs)
        return functional.cross_entropy(
            local.flatten(0, 1), keys.flatten(), label_smoothing=0.02
        ) + 0.5 * functional.cross_entropy(whole, main)

    for seed, member in enumerate(tonality.MEMBERS):
        fit(member, loss_of, steps, rate=5e-3, decay=0.2, seed=seed)


def _targets(labels: Labels, edges: Times) -> tuple[Array, int]:
    keys = labels_at(key_spans(labels), (edges[1:] + edges[:-1]) / 2)
    return np.array([key.index if key else IGNORED for key in keys]), main_key(labels).index
