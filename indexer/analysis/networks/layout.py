"""Reads a song's layout from its bar-by-bar likeness: boundaries, names, and which bars belong together."""

import numpy as np

from indexer.analysis.arrays import Array, standardised, unit_rows
from indexer.analysis.networks.layers import Layers, Tensor, in_context
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.repeats import along_diagonals, contrasted, likeness

NAMES = ("intro", "verse", "prechorus", "chorus", "bridge", "instrumental", "outro")
SUNG_NAMES = ("verse", "prechorus", "chorus", "bridge")
IS_SUNG = np.isin(NAMES, SUNG_NAMES)
SECTION, PHRASE, NAME = 0, 1, slice(2, 2 + len(NAMES))  # output channels
MEMBERS = ("layout0", "layout1")
_WIDTH, _PAIR_WIDTH, _HEADS = 48, 16, 4


def prepare(bars: Bars) -> tuple[Array, Array]:
    """Inputs for each pair of bars (bars, bars, 16) and for each bar (bars, 1, features).

    No bar's own length is among them: in labelled bar grids that would give the boundaries away.
    """
    count, alike = len(bars), likeness(bars)
    apart = ~np.eye(count, dtype=bool) if count > 1 else np.ones((1, 1), bool)
    scaled = (
        (alike[..., :5] - alike[apart][:, :5].mean(axis=0))
        / (alike[apart][:, :5].std(axis=0) + 0.02)
        * apart[..., None]
    )
    blend = scaled[..., [0, 1, 3]].mean(axis=-1)
    lag = np.arange(count) - np.arange(count)[:, None]
    extras = [
        *(along_diagonals(blend, offsets) for offsets in (range(4), range(-4, 0), range(8), range(-8, 0))),
        2 * alike[..., 0] * apart, 3 * alike[..., 5] * apart, alike[..., 6],
        np.sign(lag), np.exp(-np.abs(lag) / 12) * 2, (lag % 4 == 0) * np.exp(-np.abs(lag) / 24) * 2, ~apart,
    ]  # fmt: skip
    return np.concatenate([scaled, np.stack(extras, axis=-1)], axis=-1, dtype=np.float32), _describe(bars)


def _describe(bars: Bars) -> Array:
    count, index = len(bars), np.arange(len(bars))
    length = float(np.median(np.diff(bars.edges)))
    columns = []
    for chroma in (bars.chroma[..., :12], bars.chroma[..., 12:]):
        halves = contrasted(chroma.reshape(count, 2, -1, 12).mean(axis=2))
        home = unit_rows(halves.mean(axis=(0, 1)))
        energy = standardised(np.log(chroma.sum(axis=2).reshape(count, 2, -1).mean(axis=2) + 0.3))
        columns += [*(halves @ home).T, *energy.T, (halves[:, 0] * halves[:, 1]).sum(axis=1)]
        columns += [(halves[:, 0] * np.roll(halves[:, 1], 1, axis=0)).sum(axis=1), *(halves @ np.roll(home, 7)).T]
        columns += [
            standardised(chroma.max(axis=2).mean(axis=1)),
            standardised(np.abs(np.diff(chroma, axis=1)).mean(axis=(1, 2))),
        ]
    tune = (
        np.zeros((count, 4)) if bars.lead is None else 2 * bars.lead.sum(axis=2).reshape(count, 4, -1).mean(axis=2) - 1
    )
    columns += [
        *tune.T,
        np.full(count, bars.lead is not None),
        np.full(count, np.log(length / 2)),
        2 * index / count - 1,
    ]
    columns += [np.exp(-distance * length / scale) * 2 for distance in (index, index[::-1]) for scale in (10, 40)]
    return np.stack(columns, axis=-1).astype(np.float32)[:, None]


def forward(layers: Layers, pairs: Tensor, bars: Tensor) -> tuple[Tensor, Tensor]:
    """Logits for each bar (batch, bars, channels), and that each two bars share a letter (batch, bars, bars)."""
    pairs = layers.conv("stripes", pairs, _PAIR_WIDTH, (3, 3))
    pairs = pairs + layers.conv("stripes2", pairs, _PAIR_WIDTH, (3, 3), dilation=(2, 2))
    pooled = layers.concat([layers.peak(pairs, 2), 3 * pairs.mean(2)[:, :, None]])
    x = layers.conv("bars", layers.concat([layers.dropout(pooled, 0.05), bars]), _WIDTH, (3, 1))
    for round_ in range(2):
        x = in_context(layers, f"context{round_}.", x, (1, 2, 4, 8), dropout=0.2)
        # Each bar hears from the bars that repeat it, so a clear boundary or name settles its twins.
        attention = layers.softmax(
            layers.conv(f"attend{round_}", pairs, _HEADS, relu=False).swapaxes(2, 3).swapaxes(1, 2)
        )
        told = layers.conv(f"tell{round_}", x, _WIDTH).reshape(len(x), -1, _HEADS, _WIDTH // _HEADS).swapaxes(1, 2)
        heard = (attention @ told).swapaxes(1, 2).reshape(x.shape)
        x = x + layers.conv(
            f"hear{round_}", layers.concat([heard, 0 * x + told.mean(2).reshape(len(x), 1, 1, -1)]), _WIDTH, relu=False
        )
    x = layers.conv("last", x, _WIDTH, (3, 1))
    place = layers.conv("place", x, 16, relu=False)[:, :, 0]
    squares = (place * place).sum(2)
    distance = squares[:, :, None] + squares[:, None] - 2 * place @ place.swapaxes(1, 2)
    together = layers.conv("together", pairs, 1, relu=False)[..., 0]
    together = 2 + 0.5 * (together + together.swapaxes(1, 2)) - 0.25 * distance
    return layers.conv("out", layers.dropout(x, 0.1), NAME.stop, relu=False)[:, :, 0], together
