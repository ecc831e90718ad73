"""Keeps the search tables in step with the tracks. All that is here can be made again from the other tables."""

import sqlite3
from collections import Counter

from indexer.store.chord_line import chord_line, progressions_in
from indexer.store.facts import credits_of, facts_of, words_of
from indexer.store.packed import BLOCK, Columns, columns_of, write_packed
from indexer.store.reading import StoredTrack


class SearchTables:
    """Gathers one transaction's changes; `flush` before it commits."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._columns: dict[int, Columns] = {}
        self._progressions: Counter[bytes] = Counter()

    def put(self, track: StoredTrack, *, is_new: bool) -> None:
        track_id, record, execute = track.row["id"], track.record, self._connection.execute
        if not is_new:
            self.remove(track_id)
        facts = facts_of(track.row, record)
        execute(f"INSERT INTO facts ({', '.join(facts)}) VALUES ({', '.join('?' * len(facts))})", list(facts.values()))
        execute(
            "INSERT INTO words (rowid, title, artist, album, genre) VALUES (?, ?, ?, ?, ?)",
            [track_id, *words_of(track.row)],
        )
        self._connection.executemany(
            "INSERT OR IGNORE INTO credits VALUES (?, ?, ?, ?, ?)", sorted(credits_of(track.row))
        )
        line, weights = chord_line(record)
        if line.triads:
            execute("INSERT INTO chord_lines VALUES (?, ?, ?, ?, ?)", [track_id, *line.to_row()])
            self._progressions.update(() if track.row["missing"] else progressions_in(line.degrees))
        self._columns[track_id] = columns_of(record, line, weights)
        if len(self._columns) >= 4 * BLOCK:
            self._write_columns()

    def remove(self, track_id: int) -> None:
        self.set_missing(track_id, True)
        if self._connection.execute("DELETE FROM facts WHERE id = ?", [track_id]).rowcount:
            for table, column in (("words", "rowid"), ("credits", "track_id"), ("chord_lines", "track_id")):
                self._connection.execute(f"DELETE FROM {table} WHERE {column} = ?", [track_id])
            self._columns[track_id] = {}

    def set_missing(self, track_id: int, missing: bool) -> None:
        if self._connection.execute(
            "UPDATE facts SET missing = ?1 WHERE id = ?2 AND missing != ?1", [missing, track_id]
        ).rowcount:
            for (degrees,) in self._connection.execute(
                "SELECT degrees FROM chord_lines WHERE track_id = ?", [track_id]
            ):
                self._progressions.update(dict.fromkeys(progressions_in(degrees), -1 if missing else 1))

    def flush(self) -> None:
        self._write_columns()
        self._connection.executemany(
            "INSERT INTO progressions VALUES (?, ?) ON CONFLICT (degrees) DO UPDATE SET tracks = tracks + "
            "excluded.tracks",
            [item for item in self._progressions.items() if item[1]],
        )
        self._progressions.clear()

    def _write_columns(self) -> None:
        write_packed(self._connection, self._columns)
        self._columns = {}
