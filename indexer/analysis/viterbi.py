"""The likeliest path through a hidden Markov model, in numpy: nothing to compile on first use."""

from collections.abc import Callable

import numpy as np

from indexer.analysis.arrays import Array, Matrix


def viterbi(evidence: Matrix, transitions: Matrix | Callable[[int], Matrix]) -> Array:
    """The best state at each step.

    `evidence` is (steps, states) and `transitions` is (from, to), both as logs. If transitions vary,
    pass a function that gives those into each step.
    """
    steps, states = evidence.shape
    origins = np.zeros((steps, states), np.int16)
    score, every = evidence[0].astype(float), np.arange(states)
    for step in range(1, steps):
        options = score[:, None] + (transitions(step) if callable(transitions) else transitions)
        origins[step] = best = options.argmax(axis=0)
        score = options[best, every] + evidence[step]
    path = np.full(steps, score.argmax())
    for step in range(steps - 1, 0, -1):
        path[step - 1] = origins[step, path[step]]
    return path


def sticky(states: int, cost: float) -> Matrix:
    """Transitions in which staying is free and any change has the same cost."""
    return (np.eye(states) - 1) * cost
