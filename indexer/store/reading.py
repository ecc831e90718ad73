"""Reads tracks and the state of the index."""

import json
import os
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from indexer.record import FIELDS
from indexer.store.corrections import Correction, Record, corrected

ANALYSIS_COLUMNS = tuple(name for name in FIELDS if name not in ("path", "title", "artist"))
SCALAR_COLUMNS = ("duration", "key", "key_confidence", "tuning", "tempo", "metre", "sketch")
TAG_COLUMNS = ("title", "artist", "artists", "album", "album_artist", "genre", "track", "disc", "year", "tag_key")
LARGEST_ID = 2**63 - 1


@dataclass(frozen=True)
class StoredTrack:
    row: Record  # of the table `tracks`
    analysis: Record  # as analysed or imported; a field that is not known is absent
    corrections: list[Correction]

    @property
    def path(self) -> Path | None:
        return Path(os.fsdecode(self.row["path"])) if self.row["path"] else None

    @property
    def playable(self) -> bool:
        return bool(self.row["has_file"] and not self.row["missing"])

    @property
    def record(self) -> Record:
        """Tags and analysis together, with the corrections laid over them."""
        record = {
            "id": self.row["id"],
            "path": self.row["path"] and os.fsdecode(self.row["path"]),
            "duration": self.row["duration"],
        }
        record |= {name: self.row[name] for name in TAG_COLUMNS} | {"artists": json.loads(self.row["artists"])}
        return corrected(record | self.analysis, self.corrections)


def read_track(
    connection: sqlite3.Connection, track_id: int, columns: Iterable[str] = ANALYSIS_COLUMNS
) -> StoredTrack | None:
    """A track with the given columns of its analysis. A corrected track comes whole, as corrections reach far."""
    row = (
        connection.execute("SELECT * FROM tracks WHERE id = ?", [track_id]).fetchone()
        if 0 < track_id <= LARGEST_ID
        else None
    )
    if row is None:
        return None
    fixes = [
        Correction(*fix)
        for fix in connection.execute(
            "SELECT kind, at, value FROM corrections WHERE track_id = ? ORDER BY rowid", [track_id]
        )
    ]
    stored = connection.execute(
        f"SELECT {', '.join(ANALYSIS_COLUMNS if fixes else columns)} FROM analyses WHERE track_id = ?", [track_id]
    ).fetchone()
    analysis = {
        name: value if name in SCALAR_COLUMNS else orjson.loads(value)
        for name, value in dict(stored or {}).items()
        if value is not None
    }
    return StoredTrack(dict(row), analysis, fixes)


def count_states(connection: sqlite3.Connection) -> dict[str, int]:
    counts = dict.fromkeys(("analysed", "pending", "failed", "missing"), 0)
    for missing, state, count in connection.execute(
        "SELECT missing, state, count(*) FROM tracks GROUP BY missing, state"
    ):
        counts["missing" if missing else state] += count
    return {"tracks": sum(counts.values()), **counts}


def read_status(connection: sqlite3.Connection, most_failures: int = -1) -> dict[str, Any]:
    rows = connection.execute(
        "SELECT id, path, title, error FROM tracks WHERE missing = 0 AND state = 'failed' ORDER BY id LIMIT ?",
        [most_failures],
    )
    failures = [
        {
            "id": row["id"],
            "path": row["path"] and os.fsdecode(row["path"]),
            "title": row["title"],
            "error": row["error"],
        }
        for row in rows
    ]
    return {**count_states(connection), "failures": failures, "warnings": read_notice(connection, "warnings") or []}


def read_notice(connection: sqlite3.Connection, name: str) -> Any:
    row = connection.execute("SELECT value FROM notices WHERE name = ?", [name]).fetchone()
    return row and json.loads(row[0])
