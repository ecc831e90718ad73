"""One pass over a track's samples, giving its features."""

from collections.abc import Iterable, Iterator

import numpy as np

from indexer.analysis.arrays import Array
from indexer.analysis.features import Features
from indexer.analysis.spectra import compute_spectra
from indexer.audio.decode import SAMPLE_RATE

LONGEST_KEPT = 20 * 60  # seconds; a longer track's samples are let go, and its voice gets no second opinion


def hear(blocks: Iterable[Array]) -> Features:
    """`blocks` are mono float32 at SAMPLE_RATE."""
    kept = np.empty(LONGEST_KEPT * SAMPLE_RATE, np.float32)  # only the pages that are written take memory
    count = 0

    def passing() -> Iterator[Array]:
        nonlocal kept, count
        for block in blocks:
            if count + len(block) <= len(kept):
                kept[count : count + len(block)] = block
            else:
                kept = np.empty(0, np.float32)
            count += len(block)
            yield block

    spectra = compute_spectra(passing())
    return Features(spectra, kept[:count] if len(kept) else None)
