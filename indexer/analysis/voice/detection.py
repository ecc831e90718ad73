"""The default voice method."""

import numpy as np

from indexer.analysis.arrays import moving_mean, pool, runs
from indexer.analysis.features import Features
from indexer.analysis.networks import singing
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Rhythm
from indexer.analysis.viterbi import sticky, viterbi
from indexer.record import Span

_CONVINCING = 2.0  # the logit that some two seconds of a sung track reach
_LEAST_SHARE = 0.04


def find_voice(features: Features, rhythm: Rhythm, *, change: float = 3.0, bias: float = 0.0) -> list[Span]:
    """Where someone sings. A track with only a few doubtful moments is taken as instrumental."""
    edges = np.minimum(np.arange(len(features.singing) + 1) / singing.RATE, features.duration)
    logits = np.where(pool(features.sounding, edges, PITCH_RATE) > 0.5, np.clip(features.singing + bias, -4, 4), -4)
    sung = viterbi(np.column_stack([np.zeros(len(logits)), logits]), sticky(2, change))
    if sung.sum() < _LEAST_SHARE * min(len(sung), 300 * singing.RATE) or moving_mean(logits, 25).max() < _CONVINCING:
        return []
    return [(float(edges[start]), float(edges[end])) for start, end, state in runs(sung) if state]
