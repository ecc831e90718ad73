"""Keeps spectra, network outputs and peers' answers on disk, so that an experiment takes seconds."""

import hashlib
import inspect
import json
from pathlib import Path

import numpy as np

from benchmarks.corpus import Labels
from benchmarks.spectra_cache import cached_spectra
from indexer.analysis import chroma
from indexer.analysis.features import Features
from indexer.analysis.hearing import hear
from indexer.analysis.networks.layers import WEIGHTS
from indexer.analysis.voice import second_opinion
from indexer.audio.decode import mono_blocks


def _file(cache: Path, kind: str, audio: Path, recipe: bytes, suffix: str) -> Path:
    digest = hashlib.sha256(f"{audio.resolve()} {audio.stat().st_mtime_ns}".encode() + recipe).hexdigest()
    (cache / kind).mkdir(parents=True, exist_ok=True)
    return cache / kind / (digest[:24] + suffix)


def cached_features(audio: Path, cache: Path) -> Features:
    features = Features(cached_spectra(audio, cache))
    recipes = {name: (WEIGHTS / f"{name}.npz").read_bytes() for name in ("pulse", "notes", "singing")}
    recipes["singing"] += inspect.getsource(second_opinion).encode()
    for name, recipe in (recipes | {"chroma": inspect.getsource(chroma).encode()}).items():
        file = _file(cache, name, audio, recipe + features.spectra.level.tobytes(), ".npy")
        if not file.exists():
            np.save(file, getattr(hear(mono_blocks(audio)) if name == "singing" else features, name))
        setattr(features, name, np.load(file))
    return features


def cached_peer(name: str, audio: Path, cache: Path) -> Labels:
    from benchmarks.peers import PEERS

    file = _file(cache, name, audio, inspect.getsource(PEERS[name]).encode(), ".json")
    if not file.exists():
        file.write_text(json.dumps(PEERS[name](audio)))
    return dict(json.loads(file.read_text()))
