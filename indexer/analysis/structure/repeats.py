"""How alike each two bars are, allowing for a change of key."""

import numpy as np

from indexer.analysis.arrays import Array, Matrix, unit_rows
from indexer.analysis.structure.bars import STEPS, Bars

_TRANSPOSING_COST = 0.12


def along_diagonals(matrix: Array, offsets: range, *, fewest: int = 1) -> Array:
    """The mean of each cell's neighbours on its diagonal, over the last two axes. Zeros make up `fewest`."""
    total, count, size = np.zeros_like(matrix), np.zeros(matrix.shape[-2:], np.float32), matrix.shape[-1]
    for offset in (offset for offset in offsets if abs(offset) < size):
        target, source = slice(max(-offset, 0), size - max(offset, 0)), slice(max(offset, 0), size + min(offset, 0))
        total[..., target, target] += matrix[..., source, source]
        count[target, target] += 1
    return total / np.maximum(count, fewest)


def contrasted(profiles: Array) -> Array:
    """Pitch-class profiles of length 1 about their own mean: a floor of noise says nothing."""
    root = np.sqrt(np.maximum(profiles, 0))
    return unit_rows(0.5 * (root + profiles) - 0.5 * (root + profiles).mean(axis=-1, keepdims=True))


def in_every_key(first: Array, second: Array | None = None) -> Array:
    """(12, bars, bars): the cosine of bar i and bar j moved down by 0 to 11 semitones."""
    rows = unit_rows(first.reshape(len(first), -1))
    second = first if second is None else second
    return np.stack(
        [rows @ unit_rows(np.roll(second, -shift, axis=-1).reshape(len(second), -1)).T for shift in range(12)]
    )


def likeness(bars: Bars) -> Array:
    """(bars, bars, 7): treble, bass, bar means, detail inside the bar, half a bar off, the tune, and whether
    transposed.

    Each pair is compared in the transposition that suits the eight bars around it.
    """
    treble = contrasted(bars.chroma[..., 12:])
    bass = contrasted(bars.chroma[..., :12].reshape(len(bars), STEPS // 2, 2, 12).mean(axis=2))
    means = treble.mean(axis=1, keepdims=True)
    halves = treble.reshape(len(bars), 2, STEPS // 2, 12).mean(axis=2)
    late = np.roll(halves.reshape(-1, 12), -1, axis=0).reshape(halves.shape)
    views = [
        in_every_key(treble),
        in_every_key(bass),
        in_every_key(means),
        in_every_key(treble - means),
        in_every_key(halves, late),
    ]
    views.append(np.zeros_like(views[0]) if bars.lead is None else in_every_key(_tune(bars.lead)))
    fit = along_diagonals(0.5 * views[0] + 0.25 * views[1] + 0.25 * views[3], range(-4, 5))
    fit[1:] -= _TRANSPOSING_COST
    shift = fit.argmax(axis=0)
    chosen = [np.take_along_axis(view, shift[None], axis=0)[0] for view in views]
    return np.stack([*chosen, shift > 0], axis=-1, dtype=np.float32)


def _tune(lead: Array) -> Array:
    """A bar without a tune is like no other: a constant row pads its length."""
    return (
        np.concatenate([lead, np.full((len(lead), 1, 12), 0.08, np.float32)], axis=1)
        * (lead.sum(axis=(1, 2)) > 0.3)[:, None, None]
    )


def transposition(bars: Bars, first: slice, second: slice) -> int:
    """The semitones, -5 to +6, by which the second run of bars lies above the first."""
    one, other = (contrasted(bars.chroma[run].reshape(-1, STEPS, 2, 12)) for run in (first, second))
    length = min(len(one), len(other))
    fit: Matrix = np.array(
        [
            np.diagonal(in_every_key(one[cut], other[cut]), axis1=1, axis2=2).mean(axis=1)
            for cut in (slice(length), slice(-length, None))
        ]
    )
    fit[:, 1:] -= _TRANSPOSING_COST
    return (int(fit.max(axis=0).argmax()) + 5) % 12 - 5
