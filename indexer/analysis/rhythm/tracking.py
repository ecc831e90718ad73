"""The rhythm stage."""

import numpy as np

from indexer.analysis.arrays import Array, Times, moving_mean, sigmoid
from indexer.analysis.features import Features
from indexer.analysis.networks import notes
from indexer.analysis.rhythm.beats import beat_times, follow_beats, tempo_of
from indexer.analysis.rhythm.metre import count_bars, divides_in_three
from indexer.analysis.spectra import MEL_RATE, PITCH_RATE
from indexer.analysis.stages import Rhythm

FEWEST_BEATS = 6
FAINTEST_PULSE = 0.2  # the mean chance of a beat, at the beats
FIXED_STEP = 0.5


def track_rhythm(features: Features, *, harmony: float = 0.8, phase: float = 6.0) -> Rhythm:
    """Beats, bars, tempo and metre; or, for music without a pulse, a fixed grid and none of those."""
    chance = sigmoid(features.pulse)
    harmonic = features.notes[..., notes.DOWNBEAT].mean(axis=1)
    # Off-beat styles put their onsets between the beats; their bar lines, as the chords tell them, are on them.
    bar_lines = np.interp(np.arange(len(chance)) * PITCH_RATE / MEL_RATE, np.arange(len(harmonic)), sigmoid(harmonic))
    frames = follow_beats(features.pulse[:, 0], phase * (bar_lines - bar_lines.mean()))
    beats = beat_times(frames, chance[:, 0])
    start, end = features.extent
    heard = np.flatnonzero(
        (chance[frames, 0] > 0.1) & (beats > start - 0.15) & (beats < min(end, features.duration - 0.05))
    )
    if len(heard) >= FEWEST_BEATS:
        frames, beats = frames[heard[0] : heard[-1] + 1], beats[heard[0] : heard[-1] + 1]
    if len(heard) < FEWEST_BEATS or moving_mean(chance[frames, 0], 64).max() < FAINTEST_PULSE:
        grid = np.append(np.arange(0, max(features.duration - 0.1, 0.1), FIXED_STEP), features.duration)
        return Rhythm(grid, np.arange(len(grid) - 1) % 4)

    share = np.clip((chance[frames, 1] + 0.01) / (chance[frames, 0] + 0.04), 0.02, 0.97)
    harmonic = np.clip(np.interp(beats * PITCH_RATE, np.arange(len(harmonic)), harmonic), -4, 3)
    odds = np.log(share / (1 - share)) + 1.1 + harmony * (harmonic + 1.3)
    places, metre = count_bars(0.6 * odds, compound=divides_in_three(features.spectra.mel, beats))
    grid, grid_places = _cover(beats, places, features.duration)
    return Rhythm(grid, grid_places, beats, beats[places == 0], tempo_of(beats), metre)


def _cover(beats: Times, places: Array, duration: float) -> tuple[Times, Array]:
    """Carries the count on before the first beat and after the last."""
    period, bar = float(np.median(np.diff(beats))), int(places.max()) + 1
    before = np.arange(-int(beats[0] / period) - (beats[0] > 0), 0)
    after = np.arange(1, int((duration - beats[-1] - 0.05) / period) + 1)
    grid = np.concatenate([beats[0] + before * period, beats, beats[-1] + after * period, [duration]])
    grid[0] = 0
    return grid, np.concatenate([(places[0] + before) % bar, places, (places[-1] + after) % bar])
