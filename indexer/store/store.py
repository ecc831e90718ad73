"""Every write to the index."""

import contextlib
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import orjson

from indexer.record import ANALYSER_VERSION
from indexer.store.corrections import Correction, Record
from indexer.store.database import WAIT, open_writer
from indexer.store.derived import SearchTables
from indexer.store.reading import ANALYSIS_COLUMNS, SCALAR_COLUMNS, StoredTrack, read_notice, read_track


class Store:
    """One thread's connection. Each method is a transaction, or part of the one that is open."""

    def __init__(self, data: Path, wait: float = WAIT) -> None:
        self._db = open_writer(data, wait)
        self.connection = self._db.conn
        self._search = SearchTables(self.connection)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        if self.connection.in_transaction:
            yield
            return
        # A deferred transaction that reads and then writes can fail at once with "database is locked".
        self.connection.execute("BEGIN IMMEDIATE")
        try:
            yield
            self._search.flush()
            self.connection.commit()
        except BaseException:
            self.connection.rollback()
            self._search = SearchTables(self.connection)
            raise

    def put_track(
        self,
        track_id: int | None,
        values: Record,
        analysis: Record | None = None,
        corrections: list[Correction] | None = None,
    ) -> int:
        """Adds a track or changes its columns. An `analysis` or `corrections`, if given, replace its own."""
        with self.transaction():
            old = None if track_id is None else read_track(self.connection, track_id)
            if old:
                self._update(old.row["id"], values)
            else:
                values = {"id": track_id, "added": round(time.time(), 3)} | values
                track_id = self._insert("tracks", values)
            assert track_id is not None
            if analysis is not None:
                self._put_analysis(track_id, analysis)
            if corrections is not None:
                self.connection.execute("DELETE FROM corrections WHERE track_id = ?", [track_id])
                for correction in corrections:
                    self._insert("corrections", {"track_id": track_id, **vars(correction)})
            row = dict(self.connection.execute("SELECT * FROM tracks WHERE id = ?", [track_id]).fetchone())
            kept = old or StoredTrack(row, {}, [])
            analysis = kept.analysis if analysis is None else analysis
            corrections = kept.corrections if corrections is None else corrections
            self._search.put(StoredTrack(row, analysis, corrections), is_new=old is None)
        return track_id

    def note_file(self, track_id: int, **values: Any) -> None:
        """Changes columns that search does not read."""
        with self.transaction():
            self._update(track_id, values)

    def set_missing(self, track_ids: list[int], missing: bool) -> None:
        with self.transaction():
            for track_id in track_ids:
                self._update(track_id, {"missing": missing})
                self._search.set_missing(track_id, missing)

    def save_analysis(self, track_id: int, analysis: Record, corrections: list[Correction] | None = None) -> None:
        done = {
            "state": "analysed",
            "queued": False,
            "attempts": 0,
            "error": None,
            "analyser_version": ANALYSER_VERSION,
        }
        with self.transaction():
            if self._exists(track_id):
                self.put_track(
                    track_id,
                    done,
                    {name: analysis[name] for name in ANALYSIS_COLUMNS if analysis.get(name) is not None},
                    corrections,
                )

    def save_failure(self, track_id: int, cause: str) -> None:
        self.note_file(track_id, state="failed", queued=False, error=cause, analyser_version=ANALYSER_VERSION)

    def retry(self, track_id: int | None = None) -> int:
        """Queues one failed track again, or all of them; gives the count."""
        sql = (
            "UPDATE tracks SET state = 'pending', queued = 1, attempts = 0, error = NULL WHERE state = 'failed' "
            "AND has_file"
        )
        with self.transaction():
            return self.connection.execute(f"{sql} AND id = coalesce(?, id)", [track_id]).rowcount

    def queue_outdated(self) -> None:
        """An older analyser's results stay searchable while they wait."""
        with self.transaction():
            self.connection.execute(
                "UPDATE tracks SET queued = 1 WHERE has_file AND NOT queued AND analyser_version < ?",
                [ANALYSER_VERSION],
            )

    def correct(self, track_id: int, correction: Correction, *, undo: bool = False) -> None:
        """Puts a correction in the place of any of the same thing; with `undo`, only takes that one away."""
        with self.transaction():
            if track := read_track(self.connection, track_id):
                span = next(
                    (span for span in track.analysis.get("sections", []) if span[0] <= correction.at < span[1]), [0, 0]
                )
                kept = [
                    other
                    for other in track.corrections
                    if other.kind != correction.kind
                    or (other.at != correction.at and not span[0] <= other.at < span[1])
                ]
                self.put_track(track_id, {}, corrections=kept if undo else [*kept, correction])

    def prune(self) -> int:
        """Forgets the missing tracks; gives the count."""
        with self.transaction():
            for (track_id,) in self.connection.execute("SELECT id FROM tracks WHERE missing = 1").fetchall():
                self._search.remove(track_id)
            return self.connection.execute("DELETE FROM tracks WHERE missing = 1").rowcount

    def set_notice(self, name: str, value: object) -> None:
        if read_notice(self.connection, name) != value:
            with self.transaction():
                self._db.table("notices").upsert({"name": name, "value": json.dumps(value)}, pk="name")

    def _exists(self, track_id: int) -> bool:
        return self.connection.execute("SELECT 1 FROM tracks WHERE id = ?", [track_id]).fetchone() is not None

    def _put_analysis(self, track_id: int, analysis: Record) -> None:
        self.connection.execute("DELETE FROM analyses WHERE track_id = ?", [track_id])
        if analysis:
            self._insert(
                "analyses",
                {"track_id": track_id}
                | {
                    name: value if name in SCALAR_COLUMNS else orjson.dumps(value, float).decode()
                    for name, value in analysis.items()
                },
            )

    def _insert(self, table: str, values: Record) -> int | None:
        # Not Table.insert, which reads the schema at every call: that would double the time of a large import.
        return self._db.execute(
            f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})", list(values.values())
        ).lastrowid

    def _update(self, track_id: int, values: Record) -> None:
        if values:
            self._db.execute(
                f"UPDATE tracks SET {', '.join(f'{name} = ?' for name in values)} WHERE id = ?",
                [*values.values(), track_id],
            )
