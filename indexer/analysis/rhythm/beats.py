"""Beat times from the pulse network's logits."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix, Times
from indexer.analysis.spectra import MEL_RATE

PERIODS = np.arange(13, 70)  # frames: 230 down to 43 beats a minute
_USUAL_PERIOD = 27
_STRETCH = 300 * MEL_RATE  # frames that share a prevailing tempo; a mix has several


def follow_beats(
    logits: Curve, support: Curve, *, bias: float = 1.0, extremes: float = 1.2, straying: float = 2.5
) -> Array:
    """The frames of the beats.

    Each beat adds its log odds, any other `support`, and `bias`, which decides whether faint beats
    between strong ones are counted; very slow and very fast tempos pay `extremes`. A first pass finds
    the prevailing tempo. In the second, `straying` far from it is paid for, so that a quiet verse is
    not counted in half time.
    """
    evidence = (np.clip(logits, -5, 3) + support + bias).astype(np.float32)
    prior = -extremes * np.log2(PERIODS / _USUAL_PERIOD) ** 2 * PERIODS / MEL_RATE
    count = -(-len(logits) // _STRETCH)
    chain = _best_chain(evidence, np.tile(prior, (count, 1)))
    periods, stretches = np.diff(chain), chain[1:] * count // len(logits)
    distance = np.abs(np.log2(PERIODS[:, None] / PERIODS))
    held = np.zeros((count, len(PERIODS)))
    np.add.at(held, (stretches, periods - PERIODS[0]), periods)
    strayed = np.clip(4 * (distance[(held @ (distance < 0.12)).argmax(axis=1)] - 0.3), 0, 1)
    if not strayed[stretches, periods - PERIODS[0]].any():
        return chain
    return _best_chain(evidence, prior - straying * strayed)


def _best_chain(evidence: Curve, priors: Matrix, *, stiffness: float = 70.0) -> Array:
    """The best chain of beats whose period changes only slowly. A state is a beat with the period that led to it.

    `priors` has a row of scores by period for each equal stretch of the track.
    """
    ratio = np.abs(np.log(PERIODS[:, None] / PERIODS))
    rounding = 0.7 / np.minimum(PERIODS[:, None], PERIODS)  # a steady tempo falls between whole frames
    change = (-np.minimum(stiffness * np.maximum(ratio - rounding, 0), 25)).astype(np.float32)
    priors = priors.astype(np.float32)
    lead, block, columns = PERIODS[-1], PERIODS[0], np.arange(len(PERIODS))
    # onward[lead + t, p]: the best score of a beat at t that is followed by period p.
    onward = np.zeros((lead + len(evidence), len(PERIODS)), np.float32)

    def arriving(frames: Array) -> Array:
        prior = priors[frames[0] * len(priors) // len(evidence)]
        return onward[lead + frames[:, None] - PERIODS, columns] + evidence[frames, None] + prior

    for first in range(0, len(evidence), block):
        frames = np.arange(first, min(first + block, len(evidence)))
        onward[lead + frames] = (arriving(frames).T[:, :, None] + change[:, None, :]).max(axis=0)

    last = np.arange(max(len(evidence) - lead, 0), len(evidence))
    ends = np.where(last[:, None] + PERIODS >= len(evidence), onward[lead + last], -np.inf)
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
