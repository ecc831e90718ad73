"""Fits the `layout` networks on Billboard's sections and POP909's phrases."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from benchmarks.corpus import Labels, billboard_bars, labels_at, read_annotations
from indexer.analysis.arrays import Array, Times, log_softmax
from indexer.analysis.features import Features
from indexer.analysis.networks import layout
from indexer.analysis.networks.layers import Layers, Tensor
from indexer.analysis.structure.bars import Bars, bars_of
from training.fitting import fit, tensor
from training.material import Material

BATCH = 6
MOST_BARS = 170


@dataclass(frozen=True)
class _Example:
    pairs: Array
    bars: Array
    starts: Array  # (bars, 2): whether a section starts at each bar, and whether a phrase does
    names: Array  # (bars, NAMES): the names that would be right
    letters: Array  # -1 where unknown
    phrased: bool  # labelled by phrases alone


def fit_layout(material: Material, steps: int = 3400) -> None:
    examples = sorted(
        (example for example in _examples(material, "fit") if len(example.bars) <= MOST_BARS),
        key=lambda example: len(example.bars),
    )
    tuning = [
        _example(labels, billboard_bars(labels), "form")
        for labels in read_annotations(material.corpus, "billboard", "tune")
    ]

    def loss_of(layers: Layers, rng: Generator) -> Tensor:
        # Songs of nearly one length go together, each trimmed to the shortest.
        near = np.clip(rng.integers(len(examples)) + rng.integers(-40, 41, BATCH), 0, len(examples) - 1)
        batch = [examples[i] for i in near]
        size = min(len(example.bars) for example in batch)
        pairs = tensor([example.pairs[:size, :size] for example in batch])
        bars, starts, names, letters = (
            tensor([getattr(example, name)[:size] for example in batch])
            for name in ("bars", "starts", "names", "letters")
        )
        pairs = pairs * (1 + 0.12 * torch.randn(BATCH, 1, 1, pairs.shape[3]))
        logits, together = layout.forward(layers, pairs, bars + 0.2 * torch.randn_like(bars))
        section = logits[..., layout.SECTION]
        boundary = torch.stack([section, section + logits[..., layout.PHRASE]], 2)
        counts = tensor([[[0.0, 1.6] if example.phrased else [0.6, 0.5]] for example in batch])
        naming = -(logits[..., layout.NAME].log_softmax(2).exp() * names).sum(2).add(1e-6).log().mean()
        known = (letters[:, :, None] >= 0) & (letters[:, None] >= 0)
        same = (letters[:, :, None] == letters[:, None]).float()
        entropy = functional.binary_cross_entropy_with_logits
        return (
            10 * entropy(boundary[:, 1:], starts[:, 1:], counts) + naming + 1.5 * entropy(together, same, known.float())
        )

    def check(layers: Layers) -> str:
        right, found = [], []
        for example in tuning:
            logits = layout.forward(layers, example.pairs[None].astype(np.float32), example.bars[None])[0][0]
            right.append((np.exp(log_softmax(logits[:, layout.NAME])) * example.names).sum(axis=1))
            best = np.argsort(-logits[1:, layout.SECTION])[: int(example.starts[1:, 0].sum())]
            found.append(example.starts[1:, 0][best].mean())
        return (
            f"tuning songs: name loss {-np.log(np.concatenate(right)).mean():.3f}, boundaries on the bar "
            f"{np.mean(found):.3f}"
        )

    for seed, member in enumerate(layout.MEMBERS):
        fit(member, loss_of, steps, rate=4e-3, decay=0.15, check=check, seed=seed)


def _examples(material: Material, part: str) -> Iterator[_Example]:
    rng = np.random.default_rng(0)
    for labels in read_annotations(material.corpus, "billboard", part):
        for edges in _grids(np.array(labels["downbeats"]), rng):
            yield _example(labels, billboard_bars(labels, edges), "form")
    for labels, spectra in material.rendered("pop909", part):
        features = Features(spectra)
        for form in ("form", "form_alt"):
            for edges in (np.array(labels["downbeats"]), *_grids(np.array(labels["downbeats"]), rng)):
                bars = bars_of(features, edges, [])
                yield _example(labels, _blurred(bars, rng), form)


def _grids(downbeats: Times, rng: Generator) -> Iterator[Times]:
    """The labelled bars, and bars as a beat tracker may mistake them: half or twice as long, or half a bar off."""
    yield downbeats
    length, index = np.median(np.diff(downbeats)), np.arange(len(downbeats))
    if length > 2.5:
        yield np.interp(np.arange(0, index[-1], 0.5), index, downbeats)
    elif length < 1.7:
        yield downbeats[rng.integers(2) :: 2]
    else:
        yield np.interp(index[rng.integers(3) : -1] + rng.choice([-0.25, 0.1, 0.25, 0.45]), index, downbeats)


def _blurred(bars: Bars, rng: Generator) -> Bars:
    """A render repeats itself exactly and its tune is plain to hear; a record's is not."""
    assert bars.lead is not None
    noise = rng.random() ** 2
    lead = (1 - 0.6 * noise) * bars.lead + 0.6 * noise * rng.dirichlet(np.full(12, 0.15), bars.lead.shape[:2]) * (
        bars.lead.sum(axis=2, keepdims=True) * 0.8 + 0.1
    )
    chroma = bars.chroma + rng.exponential(noise * bars.chroma.mean() + 1e-6, bars.chroma.shape)
    return replace(bars, chroma=chroma.astype(np.float32), lead=lead.astype(np.float32) if rng.random() < 0.9 else None)


def _with_phrases(starts: Array, edges: Times) -> Array:
    """Billboard's long sections, also cut every eight bars, as finer labellers cut them."""
    starts = starts.copy()
    phrase = 8 if np.median(np.diff(edges)) > 1.35 else 16
    for first, last in itertools.pairwise([0, *np.flatnonzero(starts)]):
        starts[first + phrase : max(last - phrase * 3 // 4 + 1, 0) : phrase] = True
    return starts


def _example(labels: Labels, bars: Bars, form: str) -> _Example:
    middles, phrased = (bars.edges[1:] + bars.edges[:-1]) / 2, "sections" not in labels
    letters = labels_at(labels[form], middles)
    spans = labels_at([[start, end, start] for start, end, _ in labels[form]], middles, -1)
    names: list[Sequence[str]]
    if phrased:
        names = [
            {"i": ["intro"], "o": ["outro"], None: ["intro", "outro"]}.get(letter)
            or (layout.SUNG_NAMES if letter.isupper() else ["instrumental"])
            for letter in letters
        ]
        letters = [
            f"{letter}{span}" if letter in ("x", "X") else letter for letter, span in zip(letters, spans, strict=True)
        ]
    else:
        names = [[name] if name in layout.NAMES else layout.NAMES for name in labels_at(labels["sections"], middles)]
        letters = [letter and letter.rstrip("'") for letter in letters]
    pairs, singles = layout.prepare(bars)
    starts = np.diff(spans, prepend=spans[0]) > 0
    return _Example(
        pairs.astype(np.float16),
        singles,
        np.column_stack([starts, starts if phrased else _with_phrases(starts, bars.edges)]).astype(np.float32),
        np.array([np.isin(layout.NAMES, allowed) for allowed in names], np.float32),
        np.array([letters.index(letter) if letter else -1 for letter in letters]),
        phrased,
    )
