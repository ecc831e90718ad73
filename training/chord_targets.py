"""Chord labels as targets, and the loss that both chord networks share."""

import functools

import numpy as np
import torch

from indexer.analysis.networks.layers import Tensor
from indexer.analysis.networks.notes import NO_CHORD, SEVENTH, TRIAD
from indexer.theory.chords import INTERVALS, parse_harte

IGNORED = -100  # torch's default for targets that do not count
NONE = 48


@functools.cache
def chord_target(label: str, transposition: int = 0) -> tuple[int, int, int]:
    """(triad index, another that would do as well, seventh: none, minor or major)."""
    chord = parse_harte(label)
    if chord is None:
        return (NONE, NONE, IGNORED) if label == "N" else (IGNORED, IGNORED, IGNORED)
    chord = chord.transposed(transposition)
    notes = INTERVALS[chord.quality]
    thirdless = not {3, 4} & set(notes)
    return (
        chord.index,
        chord.index + 12 * thirdless,
        1 if 10 in notes or "b7" in label.partition("/")[0] else 2 * (11 in notes),
    )


def chord_targets(labels: list[str], transposition: int = 0) -> np.ndarray:
    return np.array([chord_target(str(label), transposition) for label in labels])


def chord_loss(logits: Tensor, targets: Tensor) -> Tensor:
    logits, targets = logits.flatten(0, 1), targets.flatten(0, 1)
    known = targets[:, 0] != IGNORED
    logits, targets = logits[known], targets[known]
    triads = torch.cat([logits[..., TRIAD].transpose(1, 2).flatten(1), logits[..., NO_CHORD].mean(1, keepdim=True)], 1)
    either = triads.log_softmax(1).gather(1, targets[:, :2])
    triad_loss = (torch.log1p((targets[:, 0] == targets[:, 1]).float()) - either.logsumexp(1)).mean()
    sevenths = logits[torch.arange(len(logits)), targets[:, 0] % 12][:, SEVENTH]
    return triad_loss + 0.3 * torch.nn.functional.cross_entropy(sevenths, targets[:, 2])
