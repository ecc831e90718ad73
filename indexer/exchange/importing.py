"""Reads JSON Lines of records into the index: all of them, or none."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from indexer.errors import HooklineError, UsageError
from indexer.exchange import FORMAT_VERSION
from indexer.exchange.validation import ANALYSIS_CHECKS, TAG_CHECKS, checked, number, overlaid, text
from indexer.record import ANALYSER_VERSION
from indexer.store.corrections import Correction, Record
from indexer.store.reading import StoredTrack, read_track
from indexer.store.store import Store
from indexer.text.files import numbered_lines

_OWN_CHECKS = {
    "id": lambda value: int(number(1, 1e7)(value)) if type(value) is int and value <= 1e7 else None,
    "added": number(0, 1e11),
    "fingerprint": text,
    "part": lambda value: int(number(0, 1e4)(value)),
    "part_start": number(0, 1e6),
    "part_end": number(0, 1e6),
    "analyser_version": lambda value: int(number(0, 1e6)(value)),
    "state": text,
    "error": text,
}


def import_file(store: Store, path: Path) -> int:
    return import_lines(store, numbered_lines(path), str(path))


def import_lines(store: Store, lines: Iterable[tuple[int, str]], origin: str) -> int:
    """Gives the number of records. The first bad line undoes everything, and is reported by its number."""
    seen: Counter[str] = Counter()
    count = 0
    store.connection.execute(
        "PRAGMA cache_size = -128000"
    )  # keeps the indexes' pages from being written again and again
    with store.transaction():
        for line_number, line in lines:
            if not line.strip():
                continue
            try:
                _import_record(store, _parsed(line), seen)
            except (ValueError, UsageError) as error:
                raise HooklineError(f"{origin}, line {line_number}: {error}. Nothing was imported.") from None
            count += 1
    return count


def _loads(line: str) -> Any:
    try:
        return orjson.loads(line)
    except orjson.JSONDecodeError:  # it also refuses the escapes of a path that is not UTF-8
        return json.loads(line)


def _parsed(line: str) -> Record:
    if line.strip() == "[":
        raise ValueError("this is a JSON array; put one object on each line, as `jq -c .[]` does")
    try:
        record = _loads(line.strip())
    except json.JSONDecodeError as error:
        raise ValueError(
            f"this is not JSON ({error.msg.lower()} at column {error.colno}); each record must be one whole line"
        ) from None
    except RecursionError:
        raise ValueError("this is nested too deeply to be a record") from None
    if not isinstance(record, dict):
        raise ValueError("a record must be a JSON object, one to a line")
    if record.get("hookline") not in (None, FORMAT_VERSION):
        raise ValueError("this was exported by a newer Hookline; upgrade to import it")
    return record


@dataclass(frozen=True)
class _Incoming:
    is_ours: bool  # exported by Hookline
    own: Record  # its path, and for one of ours the other columns of `tracks`
    tags: Record
    analysis: Record
    corrections: list[Correction]


def _import_record(store: Store, record: Record, seen: Counter[str]) -> None:
    new = _read(record)
    if not new.own["path"] and "fingerprint" not in new.own:
        # Its content stands for it, so that importing a file twice does not double it.
        digest = hashlib.sha256(
            repr(
                (
                    record.get("id"),
                    new.tags,
                    *map(new.analysis.get, ("duration", "key")),
                    new.analysis.get("chords", [])[:20],
                )
            ).encode()
        ).hexdigest()[:24]
        seen[digest] += 1
        new.own["fingerprint"] = f"record:{digest}:{seen[digest]}"
    if (track_id := _same_track(store, new.own)) and (old := read_track(store.connection, track_id)):
        _update(store, old, new)
    else:
        _add(store, new)


def _read(record: Record) -> _Incoming:
    is_ours = "hookline" in record
    own = {"path": _path(record.get("path")), "part": 0} | (checked(record, _OWN_CHECKS) if is_ours else {})
    if own.setdefault("state", "analysed") not in ("analysed", "pending", "failed"):
        raise ValueError('"state": it must be analysed, pending or failed')
    tags = checked(record, TAG_CHECKS)
    if "artists" in tags or "artist" in tags:
        artists = tags.get("artists") or list(filter(None, [tags.get("artist")]))
        tags = {"artist": "; ".join(artists) or None} | tags | {"artists": json.dumps(artists, ensure_ascii=False)}
    uncorrected = record.get("uncorrected") if is_ours else None
    analysis = checked(record | (uncorrected if isinstance(uncorrected, dict) else {}), ANALYSIS_CHECKS)
    return _Incoming(is_ours, own, tags, analysis, _corrections(record.get("corrections") or []) if is_ours else [])


def _update(store: Store, old: StoredTrack, new: _Incoming) -> None:
    """A file's own tags stay. An imported analysis is kept rather than analysed over."""
    values = {} if old.row["has_file"] else dict(new.tags)
    is_whole = old.analysis or new.is_ours or {"chords", "sections"} <= set(new.analysis)
    if is_whole and set(new.analysis) - {"duration"}:
        version = new.own.get("analyser_version", ANALYSER_VERSION if old.row["has_file"] else 0)
        values |= {"state": "analysed", "queued": False, "error": None, "analyser_version": version}
    corrections = {(fix.kind, fix.at): fix for fix in old.corrections + new.corrections}
    store.put_track(old.row["id"], values, overlaid(old.analysis, new.analysis), list(corrections.values()))


def _add(store: Store, new: _Incoming) -> None:
    """Under its exported id, if that is free."""
    values: Record = {
        "analyser_version": None if new.is_ours else 0,
        "has_file": False,
        "duration": new.analysis.get("duration"),
    }
    values |= new.own | new.tags
    wanted = values.pop("id", None)
    is_free = wanted and not store.connection.execute("SELECT 1 FROM tracks WHERE id = ?", [wanted]).fetchone()
    has_analysis = values["state"] == "analysed" or len(new.analysis) > 1
    store.put_track(wanted if is_free else None, values, new.analysis if has_analysis else {}, new.corrections or None)


def _same_track(store: Store, known: Record) -> int | None:
    """By its path, or else by its audio. Two exported copies of one song stay two."""
    values = {"fingerprint": None} | known
    sql = (
        "SELECT id FROM tracks WHERE path = :path AND part = :part AND (:fingerprint IS NULL OR "
        "coalesce(fingerprint, :fingerprint) = :fingerprint) ORDER BY missing"
    )
    row = store.connection.execute(sql, values).fetchone() if known["path"] else None
    if row is None and values["fingerprint"]:
        sql = (
            "SELECT id FROM tracks WHERE fingerprint = :fingerprint AND part = :part AND (has_file OR path IS "
            ":path) ORDER BY missing"
        )
        row = store.connection.execute(sql, values).fetchone()
    return row[0] if row else None


def _path(value: Any) -> bytes | None:
    if value is not None and (not isinstance(value, str) or "\0" in value or len(value) > 4096):
        raise ValueError('"path": it is not a path')
    return value.encode("utf-8", "surrogateescape") if value else None


def _corrections(items: Any) -> list[Correction]:
    if not isinstance(items, list) or len(items) > 500 or not all(isinstance(item, dict) for item in items):
        raise ValueError('"corrections": it must be a list of objects')
    fixes = [Correction.checked(item.get("kind"), item.get("at"), item.get("value"), None) for item in items]
    return list({(fix.kind, fix.at): fix for fix in fixes}.values())
