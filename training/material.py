"""Where the training material lies, and loads it."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.corpus import Labels, read_folder
from benchmarks.spectra_cache import cached_spectra
from indexer.analysis.spectra import Spectra


@dataclass(frozen=True)
class Material:
    corpus: Path
    renders: Path  # whole songs of the MIDI sets, as SET/ID.flac with ID.json
    cache: Path

    @functools.cached_property
    def clips(self) -> list[dict[str, Any]]:
        return [dict(np.load(file)) for file in sorted((self.cache / "clips").glob("*.npz"))]

    def recordings(self, name: str, *parts: str) -> list[tuple[Labels, Spectra]]:
        return self._songs(self.corpus / "real" / name, parts)

    def rendered(self, name: str, *parts: str) -> list[tuple[Labels, Spectra]]:
        return self._songs(self.renders / name, parts)

    def _songs(self, folder: Path, parts: tuple[str, ...]) -> list[tuple[Labels, Spectra]]:
        return [
            (labels, cached_spectra(folder / labels["audio"], self.cache)) for labels in read_folder(folder, *parts)
        ]
