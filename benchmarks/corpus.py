"""Reads labelled records, and parts them into those to fit on, to tune on and to report on."""

import gzip
import json
import re
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from indexer.analysis.arrays import Array, Matrix, Times
from indexer.analysis.structure.bars import Bars, by_step

Labels = dict[str, Any]
PARTS = ("fit", "tune", "test")
BILLBOARD_LEAD = 0.09  # seconds by which the Billboard chroma runs ahead of its labels


def read_folder(folder: Path, *parts: str) -> list[Labels]:
    """The records of a folder of ID.json, from the given parts or from all."""
    records = [{"id": file.stem} | json.loads(file.read_text()) for file in sorted(folder.glob("*.json"))]
    return _select(records, folder, parts)


def read_annotations(corpus: Path, name: str, *parts: str) -> list[Labels]:
    with gzip.open(corpus / "annotations" / f"{name}.jsonl.gz", "rt") as lines:
        return _select([json.loads(line) for line in lines], corpus / "annotations", parts)


def _select(records: list[Labels], folder: Path, parts: tuple[str, ...]) -> list[Labels]:
    """Whole artists, in the order of a hash of their names: a fifth of the songs to test on, a tenth to tune on."""
    songs = Counter(map(_artist, records))
    part_of, dealt = {}, 0
    for artist in sorted(songs, key=lambda name: zlib.crc32(name.encode())):
        part_of[artist] = "test" if dealt < 0.2 * len(records) else "tune" if dealt < 0.3 * len(records) else "fit"
        dealt += songs[artist]
    marked = [labels | {"folder": folder, "part": part_of[_artist(labels)]} for labels in records]
    return [labels for labels in marked if labels["part"] in (parts or PARTS)]


def _artist(labels: Labels) -> str:
    """The Mozart set has one composer, so there a sonata stands for the artist."""
    sonata = re.match(r"mozart_K\d+", labels["id"])
    return re.sub(r"^the |\W", "", (sonata[0] if sonata else labels.get("artist") or labels["id"]).casefold())


def billboard_chroma(labels: Labels) -> tuple[Matrix, float]:
    """A hit's bass and treble chroma, moved in time and pitch to agree with its labels, and its frame rate."""
    with np.load(labels["folder"] / labels["chroma"]) as stored:
        chroma, rate = stored["chroma"].astype(np.float32) / 50, 1 / float(stored["hop"])
    chroma = np.roll(chroma.reshape(-1, 2, 12), -labels["chroma_shift"], axis=2).reshape(-1, 24)
    return np.pad(chroma, ((round(BILLBOARD_LEAD * rate), 0), (0, 0))), rate


def billboard_bars(labels: Labels, edges: Times | None = None) -> Bars:
    """A hit as the structure stage sees it, on its labelled bar lines unless others are given."""
    chroma, rate = billboard_chroma(labels)
    edges = np.array(labels["downbeats"]) if edges is None else edges
    return Bars(edges, by_step(chroma, edges, rate))


def labels_at(spans: list[list[Any]], times: Array, missing: Any = None) -> list[Any]:
    """The label of the span that holds each time."""
    places = np.searchsorted([span[0] for span in spans], times, side="right") - 1
    return [spans[i][2] if i >= 0 and time < spans[i][1] else missing for i, time in zip(places, times, strict=True)]
