"""Groups beats into bars, and names the metre."""

import numpy as np

from indexer.analysis.arrays import Array, Curve, Matrix, Times
from indexer.analysis.spectra import MEL_RATE
from indexer.analysis.viterbi import viterbi


def count_bars(
    downbeat_odds: Curve, *, compound: bool, odd_bar: float = 7.0, new_metre: float = 16.0
) -> tuple[Array, str]:
    """Each beat's place in its bar, and the metre of most bars.

    A bar may be cut short or drawn out at the cost `odd_bar`, as in songs with one bar of two.
    """
    metres = {4: "12/8", 3: "9/8", 2: "6/8"} if compound else {4: "4/4", 3: "3/4"}
    length, place = np.array([(beats, place) for beats in metres for place in range(beats)]).T
    same = length[:, None] == length
    transitions = np.where(place == 0, np.where(same, -odd_bar, -new_metre), -np.inf)
    transitions[same & (place[:, None] == place) & (place == length - 1)] = -odd_bar - 2
    transitions[same & ((place[:, None] + 1) % length == place)] = 0
    prior = np.select([length == 3, length == 2], [-0.03, 0.12], 0)
    path = viterbi(downbeat_odds[:, None] * (place == 0) + prior, transitions)
    return place[path], metres[int(np.bincount(length[path]).argmax())]


def divides_in_three(mel: Matrix, beats: Times) -> bool:
    """Whether notes start on both thirds of the beat rather than on its half. Swing has only the second third."""
    beats = beats[max(len(beats) // 2 - 200, 0) :][:400]
    first = int(beats[0] * MEL_RATE)
    level = np.log1p(40 * mel[first : int(beats[-1] * MEL_RATE) + 2])
    rise = np.maximum(level[2:] - level[:-2], 0).sum(axis=1)
    phases = np.linspace(0, 1, 24, endpoint=False)
    frames = (beats[:-1, None] + np.diff(beats)[:, None] * phases) * MEL_RATE - first - 2
    profile = np.interp(frames, np.arange(len(rise)), rise).mean(axis=0)
    profile = np.roll(profile, 2 - int(np.roll(profile, 2)[:5].argmax())) - profile.min()
    return bool(
        min(profile[8], profile[16]) > max(1.5 * profile[12], 0.12 * profile[0], 0.8 * min(profile[6], profile[18]))
    )
