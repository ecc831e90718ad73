"""Beat times from the pulse network's logits."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Times
from indexer.analysis.spectra import MEL_RATE

PERIODS = np.arange(13, 70)  # frames: 230 down to 43 beats a minute


def follow_beats(logits: Curve, *, stiffness: float = 60.0, bias: float = 2.2) -> Array:
    """The frames of the best chain of beats whose period changes only slowly.

    A state is a beat with the period that led to it. A beat's evidence counts by its period, so that
    a chain does not win merely by having more beats.
    """
    ratio = np.abs(np.log(PERIODS[:, None] / PERIODS))
    rounding = 0.7 / np.minimum(PERIODS[:, None], PERIODS)  # a steady tempo falls between whole frames
    change = (-np.minimum(stiffness * np.maximum(ratio - rounding, 0), 22)).astype(np.float32)
    weight = (PERIODS / 25).astype(np.float32)
    evidence = (np.clip(logits, -5, 3) + bias).astype(np.float32)
    lead, block, columns = PERIODS[-1], PERIODS[0], np.arange(len(PERIODS))
    # onward[lead + t, p]: the best score of a beat at t that is followed by period p.
    onward = np.zeros((lead + len(logits), len(PERIODS)), np.float32)

    def arriving(frames: Array) -> Array:
        return onward[lead + frames[:, None] - PERIODS, columns] + evidence[frames, None] * weight

    for first in range(0, len(logits), block):
        frames = np.arange(first, min(first + block, len(logits)))
        onward[lead + frames] = (arriving(frames).T[:, :, None] + change[:, None, :]).max(axis=0)

    last = np.arange(max(len(logits) - lead, 0), len(logits))
    ends = np.where(last[:, None] + PERIODS >= len(logits), onward[lead + last], -np.inf)
    row, period = np.unravel_index(ends.argmax(), ends.shape)
    frame, chain = last[row], []
    while frame >= 0:
        chain.append(frame)
        period = (arriving(np.array([frame]))[0] + change[:, period]).argmax()
        frame -= PERIODS[period]
    return np.array(chain[::-1])


def beat_times(frames: Array, chance: Curve) -> Times:
    """Each beat at the centre of the network's peak, which is finer than a frame."""
    near = np.clip(frames[:, None] + np.arange(-2, 3), 0, len(chance) - 1)
    weights = chance[near] + 0.01
    return (near * weights).sum(axis=1) / weights.sum(axis=1) / MEL_RATE


def tempo_of(beats: Times) -> float:
    """Beats a minute: the mean over the intervals near the commonest."""
    intervals = np.diff(beats)
    usual = np.sort(intervals)[len(intervals) // 2]
    return float(60 / intervals[np.abs(intervals / usual - 1) < 0.08].mean())
