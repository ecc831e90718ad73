"""A track as a JSON record, as JAMS, or as a .lab file of chords."""

import bisect
import json
from collections.abc import Iterable
from typing import Any

from indexer.exchange import FORMAT_VERSION
from indexer.store.corrections import Record
from indexer.store.reading import ANALYSIS_COLUMNS, StoredTrack

_BOOKKEEPING = ("added", "fingerprint", "part", "part_start", "part_end", "analyser_version", "state", "error")
_JAMS_VERSION = "0.3.4"


def as_json_line(track: StoredTrack) -> str:
    """The corrected record.

    `uncorrected` keeps what the corrections cover, so that they can be undone after an import.
    """
    record = track.record | {name: track.row[name] for name in _BOOKKEEPING}
    if track.corrections:
        record["corrections"] = [vars(correction) for correction in track.corrections]
        record["uncorrected"] = {
            name: track.analysis.get(name) for name in ANALYSIS_COLUMNS if track.analysis.get(name) != record.get(name)
        }
    return (
        json.dumps({"hookline": FORMAT_VERSION} | {name: value for name, value in record.items() if value is not None})
        + "\n"
    )


def as_lab(track: StoredTrack) -> str:
    return "".join(f"{start:.3f}\t{end:.3f}\t{label}\n" for start, end, label in track.record.get("chords") or [])


def as_jams(track: StoredTrack) -> str:
    record = track.record
    duration = record.get("duration") or max(
        (span[1] for name in ("chords", "sections", "form") for span in record.get(name) or []), default=0
    )
    keys = record.get("keys") or ([[0, duration, record["key"]]] if record.get("key") else [])
    layers: list[tuple[str, str, Any, Any]] = [
        ("key_mode", "keys", [(start, end, name.replace(" ", ":")) for start, end, name in keys], None),
        ("tempo", "tempo", [(0, duration, record["tempo"])] if record.get("tempo") else [], [1.0]),
        ("beat", "beats", _counted_beats(record), None),
        ("chord", "chords", record.get("chords"), record.get("chord_confidences")),
        ("segment_open", "sections", record.get("sections"), None),
        ("segment_open", "form", record.get("form"), None),
        (
            "tag_open",
            "chorus",
            [(*span, "chorus") for span in record.get("chorus") or []],
            record.get("chorus_confidences"),
        ),
        ("tag_open", "vocals", [(*span, "voice") for span in record.get("vocals") or []], None),
    ]
    metadata = {
        "title": record["title"] or "",
        "artist": record["artist"] or "",
        "release": record["album"] or "",
        "duration": duration,
    }
    return json.dumps({
        "file_metadata": metadata | {"identifiers": {"hookline": record["id"]}, "jams_version": _JAMS_VERSION},
        "annotations": [_annotation(*layer) for layer in layers if layer[2]],
        "sandbox": {"path": record["path"]},
    }) + "\n"  # fmt: skip


def _annotation(namespace: str, field: str, spans: Iterable[Any], confidences: list[float] | None) -> Record:
    data = [
        {
            "time": max(start, 0),
            "duration": round(end - start, 3),
            "value": value,
            "confidence": confidences[i] if confidences else None,
        }
        for i, (start, end, value) in enumerate(spans)
    ]
    return {
        "namespace": namespace,
        "annotation_metadata": {"data_source": "Hookline"},
        "data": data,
        "sandbox": {"field": field},
    }


def _counted_beats(record: Record) -> list[tuple[float, float, int | None]]:
    beats = record.get("beats") or []
    firsts = [bisect.bisect_left(beats, time - 0.02) for time in record.get("downbeats") or []]
    bars = [bisect.bisect_right(firsts, i) - 1 for i in range(len(beats))]
    return [
        (time, time, i - firsts[bar] + 1 if bar >= 0 else None)
        for i, (time, bar) in enumerate(zip(beats, bars, strict=True))
    ]


EXPORTERS = {"jsonl": as_json_line, "jams": as_jams, "lab": as_lab}
