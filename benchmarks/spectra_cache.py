"""Keeps each file's spectra on disk, so that an experiment need not decode."""

import hashlib
import inspect
from pathlib import Path

import numpy as np

from indexer.analysis import spectra
from indexer.audio.decode import mono_blocks


def cached_spectra(audio: Path, cache: Path) -> spectra.Spectra:
    identity = f"{audio.resolve()} {audio.stat().st_mtime_ns} {inspect.getsource(spectra)}"
    file = cache / "spectra" / f"{hashlib.sha256(identity.encode()).hexdigest()[:24]}.npz"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        np.savez(file, **vars(spectra.compute_spectra(mono_blocks(audio))))
    with np.load(file) as stored:
        return spectra.Spectra(
            stored["mel"], stored["pitch"], stored["level"], float(stored["tuning"]), float(stored["duration"])
        )
