"""The evidence for boundaries, names and repeats: the layout network's, joined with what chroma cannot tell it."""

import itertools
from dataclasses import dataclass

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix, log_softmax, sigmoid, standardised, unit_rows
from indexer.analysis.networks import layout
from indexer.analysis.networks.layers import Layers, load_weights
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.repeats import along_diagonals

WINDOW = 256  # bars. Repeats are sought within this, so that cost grows in step with a long track's length.
_MARGIN = 16
_CHORUS = layout.NAMES.index("chorus")


@dataclass(frozen=True)
class Window:
    """Pairwise cues for bars `first` to `last`."""

    first: int
    last: int
    together: Matrix  # the chance that two bars share a letter
    alike: Matrix  # the cosine of their treble chroma, in the best transposition
    repeated: Curve  # how closely each bar and its neighbours come again elsewhere


@dataclass(frozen=True)
class Cues:
    boundary: Curve  # the log odds that a section starts at each bar
    names: Matrix  # (bars, layout.NAMES) log chances
    windows: list[Window]


def read_cues(
    bars: Bars, *, phrases: float = 1.0, texture: float = 0.5, loudness: float = 0.7, words: float = 0.7
) -> Cues:
    """`phrases` leans the boundaries from Billboard's long sections (0) to POP909's phrases (1)."""
    cuts = np.linspace(0, len(bars), -(-len(bars) // WINDOW) + 1).round().astype(int).tolist()
    boundary, names, windows = [], [], []
    for first, last in itertools.pairwise(cuts):
        lead = min(first, _MARGIN)
        part, kept = bars.part(first - lead, last + _MARGIN), slice(lead, lead + last - first)
        pairs, singles = layout.prepare(part)
        outputs = [
            layout.forward(Layers(load_weights(member)), pairs[None], singles[None]) for member in layout.MEMBERS
        ]
        logits, together = (np.mean([output[i][0] for output in outputs], axis=0) for i in (0, 1))
        together, alike = sigmoid(together), pairs[..., 9] / 2
        odds, named = logits[:, layout.SECTION] + phrases * logits[:, layout.PHRASE], logits[:, layout.NAME]
        if part.timbre is not None and part.loudness is not None:
            odds += texture * _texture_change(part.timbre)
            named[:, _CHORUS] += loudness * _among_peers(part.loudness + part.timbre[..., 0].mean(axis=1), named)
        if part.timbre is not None and part.voice is not None:
            named[:, _CHORUS] += words * _among_peers(_same_words(part.timbre, part.voice), named)
            named[:, layout.IS_SUNG] += 1.5 * (np.minimum(part.voice.mean(axis=1), 0.6) / 0.3 - 1)[:, None]
        boundary.append(odds[kept])
        names.append(log_softmax(named)[kept])
        windows.append(Window(first, last, together[kept, kept], alike[kept, kept], _best_repeat(alike, 4)[kept]))
    return Cues(np.concatenate(boundary), np.concatenate(names), windows)


def _texture_change(timbre: Array) -> Curve:
    """How far the sound of the next bars lies from that of the last, in deviations."""
    sound = timbre.mean(axis=1)[:, :14]
    sound = sound / (np.abs(np.diff(sound, axis=0, prepend=sound[:1])).mean(axis=0) + 0.05) ** 0.5
    change = np.zeros(len(sound))
    for width in (2, 4):
        totals = np.cumsum(np.pad(sound, ((width + 1, width), (0, 0)), mode="edge"), axis=0)
        before, at, after = (totals[i * width :][: len(sound)] for i in range(3))
        change += np.linalg.norm(after - 2 * at + before, axis=1) / width
    change = np.log(change + 0.3)
    beside = np.maximum(np.roll(change, 1), np.roll(change, -1))
    return np.clip(standardised(change + 1.5 * np.minimum(change - beside, 0.3)), -2, 2.5)


def _same_words(timbre: Array, voice: Matrix) -> Curve:
    """How closely each bar's vowels come again: choruses repeat their words, verses only their chords (Maddage)."""
    vowels = standardised(timbre[..., 2:].reshape(-1, timbre.shape[2] - 2)).reshape(*voice.shape, -1)
    vowels = vowels - vowels.mean(axis=1, keepdims=True)
    rows = unit_rows((vowels - vowels.mean(axis=0)).reshape(len(voice), -1)) * np.sqrt(voice.mean(axis=1))[:, None]
    return _best_repeat(rows @ rows.T, 12)


def _best_repeat(alike: Matrix, least_lag: int) -> Curve:
    index = np.arange(len(alike))
    apart = np.abs(index - index[:, None]) >= least_lag
    # The repeat is chosen over a long stretch and measured over a short one, which keeps its ends sharp.
    twin = np.where(apart, along_diagonals(alike, range(-3, 4), fewest=7), -1).argmax(axis=1)
    return (along_diagonals(alike, range(-1, 2)) * apart)[index, twin]


def _among_peers(values: Curve, name_logits: Matrix) -> Curve:
    """Each bar's value in deviations from the bars that seem to be verse or chorus."""
    weights = np.exp(log_softmax(name_logits))[:, layout.IS_SUNG].sum(axis=1) ** 2 + 1e-6
    centred = values - np.average(values, weights=weights)
    return np.clip(centred / (np.average(np.abs(centred), weights=weights) * 1.25 + 1e-3), -2, 1.5)
