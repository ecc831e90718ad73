"""Makes the index equal to the disk. One step serves start-up, watch events and timed rescans."""

import contextlib
import json
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from indexer.audio.containers import fingerprint
from indexer.audio.cue import Cut, cut_by_sheets
from indexer.audio.tags import Tags, named_from_path, read_tags
from indexer.daemon.walk import Folder, Scope, Stamp, Walker, is_within, outermost
from indexer.record import ANALYSER_VERSION
from indexer.store.corrections import Record
from indexer.store.store import Store

_BATCH_SECONDS = 0.3


@dataclass(frozen=True)
class _Arrival:
    """A file that is new, or not as the index last saw it."""

    path: bytes
    stamp: Stamp
    folder: Folder


@dataclass(frozen=True)
class _Piece:
    """A track of an arrival, ready to store."""

    values: Record
    fingerprint: str | None


class Reconciler:
    def __init__(self, store: Store, walker: Walker, settle: float) -> None:
        """A file is left alone until it has not changed for `settle` seconds; its folder waits in `unsettled`."""
        self._store, self._walker, self._settle = store, walker, settle
        self._first_seen: dict[bytes, tuple[Stamp, float]] = {}
        self.unsettled = Scope()

    def reconcile(self, scope: Scope) -> Iterator[None]:
        """Pauses often, so that its caller can tend the workers."""
        known = self._known(scope)
        arrivals, paused = [], time.monotonic()
        for folder in self._walker.walk(scope):
            for path, stamp in folder.files.items():
                if known.pop(path, None) != (*stamp, folder.cue_stamp):
                    arrivals.append(_Arrival(path, stamp, folder))
            if time.monotonic() - paused > _BATCH_SECONDS:
                yield
                paused = time.monotonic()

        # Every track whose file left or changed may be claimed by an arrival; the rest go missing.
        vacated = {
            row["id"]: row
            for path in (*known, *(arrival.path for arrival in arrivals))
            for row in self._rows("path = ? AND has_file AND NOT missing", path)
        }
        by_inode: dict[tuple[int, ...], list[Record]] = {}
        for row in vacated.values():
            by_inode.setdefault((row["inode"], row["size"], row["mtime_ns"]), []).append(row)
        strangers: list[_Piece] = []
        arrivals.sort(key=lambda arrival: arrival.path, reverse=True)
        while arrivals:
            pieces, deadline = [], time.monotonic() + _BATCH_SECONDS
            while arrivals and time.monotonic() < deadline:
                arrival = arrivals.pop()
                renamed = [
                    row
                    for row in by_inode.get((arrival.stamp.inode, *arrival.stamp[:2]), [])
                    if row["path"] != arrival.path
                ]
                if renamed or self._is_settled(arrival):
                    pieces += [(piece, renamed) for piece in self._read(arrival, renamed, vacated)]
                else:
                    self.unsettled.shallow.add(os.path.dirname(arrival.path))
                    for row in self._rows("path = ?", arrival.path):
                        vacated.pop(row["id"], None)
            with self._store.transaction():
                for piece, renamed in pieces:
                    if old := self._same_audio(piece, renamed, vacated):
                        self._keep(old, piece, vacated)
                    elif self._same_place(piece, vacated):
                        strangers.append(piece)  # its old audio may yet turn up elsewhere, as when two files swap names
                    else:
                        self._renew(None, piece)
            yield
        if strangers or vacated:
            with self._store.transaction():
                for piece in strangers:
                    if old := self._same_place(piece, vacated):
                        vacated.pop(old["id"], None)
                    self._renew(old, piece)
                self._store.set_missing(list(vacated), True)

    def _known(self, scope: Scope) -> dict[bytes, tuple[int, ...]]:
        sql = "SELECT path, size, mtime_ns, ctime_ns, inode, cue_stamp FROM tracks WHERE has_file AND NOT missing"
        cursor = self._store.connection.cursor()
        cursor.row_factory = None
        if scope.deep >= set(self._walker.roots):
            # Tracks under folders that are not watched now stay, as long as their files do.
            roots = tuple(root.rstrip(b"/") + b"/" for root in self._walker.roots)
            return {
                row[0]: row[1:] for row in cursor.execute(sql) if row[0].startswith(roots) or not os.path.exists(row[0])
            }
        deep = outermost(scope.deep)
        known: dict[bytes, tuple[int, ...]] = {}
        for folder in {*deep, *scope.shallow}:
            rows = cursor.execute(f"{sql} AND path > ? AND path < ?", [folder + b"/", folder + b"0"])
            whole = any(is_within(folder, other) for other in deep)
            known |= {row[0]: row[1:] for row in rows if whole or os.path.dirname(row[0]) == folder}
        return known

    def _is_settled(self, arrival: _Arrival) -> bool:
        """By its change time; or, as a share's clock may be ahead of ours, by our own watch."""
        stamp, since = self._first_seen.pop(arrival.path, (None, 0.0))
        since = since if stamp == arrival.stamp else time.monotonic()
        if max(time.time() - arrival.stamp.ctime_ns / 1e9, time.monotonic() - since) >= self._settle:
            return True
        self._first_seen[arrival.path] = arrival.stamp, since
        return False

    def _read(self, arrival: _Arrival, renamed: list[Record], vacated: dict[int, Record]) -> list[_Piece]:
        path, folder = Path(os.fsdecode(arrival.path)), arrival.folder
        try:
            tags = read_tags(path)
        except OSError:  # the queue will name the cause
            tags = Tags()
        cuts = cut_by_sheets(path, tags, [Path(os.fsdecode(sheet)) for sheet in folder.sheets])
        cuts = cuts or [(Cut(), named_from_path(path, tags, Path(os.fsdecode(folder.root))))]
        # Reading a whole file is slow, so it waits for the queue unless the file may be a track that we know.
        audio = renamed[0]["fingerprint"] if renamed else None
        if not renamed and (vacated or self._may_be_known(arrival.path, cuts[0][1].duration)):
            with contextlib.suppress(OSError):
                audio = fingerprint(path)
        file = {
            "path": arrival.path,
            "has_file": True,
            "missing": False,
            "cue_stamp": folder.cue_stamp,
            **arrival.stamp._asdict(),
        }
        return [_Piece(file | _columns(cut, tags), audio) for cut, tags in cuts]

    def _may_be_known(self, path: bytes, duration: float | None) -> bool:
        lost = (
            "SELECT 1 FROM tracks WHERE (missing OR NOT has_file) AND duration BETWEEN ?1 - 2 AND ?1 + 2 AND "
            "length(fingerprint) = 32"
        )
        return bool(self._rows("path = ?", path) or self._store.connection.execute(lost, [duration]).fetchone())

    def _same_audio(self, piece: _Piece, renamed: list[Record], vacated: dict[int, Record]) -> Record | None:
        rows = [*renamed, *self._rows("fingerprint = ?", piece.fingerprint)]
        # A track that was lost before its audio was read is known by its size and time alone.
        if not rows:
            rows = [
                row
                for row in self._rows(
                    "(missing OR NOT has_file) AND duration = ? AND fingerprint IS NULL", piece.values["duration"]
                )
                if all(row[name] == piece.values[name] for name in ("size", "mtime_ns"))
            ]
        free = [
            row
            for row in rows
            if _is_free(row, vacated) and all(row[name] == piece.values[name] for name in ("part_start", "part_end"))
        ]
        return max(free, key=lambda row: row["path"] == piece.values["path"], default=None)

    def _same_place(self, piece: _Piece, vacated: dict[int, Record]) -> Record | None:
        """When a cue sheet comes or goes, the whole file and its first part stand in one place."""
        place = piece.values["path"], max(piece.values["part"], 1)
        rows = self._rows("path = ? AND max(part, 1) = ? ORDER BY missing", *place)
        return next((row for row in rows if _is_free(row, vacated)), None)

    def _keep(self, old: Record, piece: _Piece, vacated: dict[int, Record]) -> None:
        """The same audio: its id, analysis and corrections stay.

        A failure may have been the file's state, so is tried again.
        """
        vacated.pop(old["id"], None)
        due = old["state"] != "analysed" or (old["analyser_version"] or 0) < ANALYSER_VERSION
        retry = {"state": "pending", "error": None} if old["state"] == "failed" else {}
        self._store.put_track(old["id"], piece.values | retry | {"fingerprint": piece.fingerprint, "queued": due})

    def _renew(self, old: Record | None, piece: _Piece) -> None:
        """New audio, under a new id or the one that its path had.

        A record imported for that path serves until it is analysed.
        """
        fresh = {"fingerprint": piece.fingerprint, "queued": True, "attempts": 0, "error": None}
        if old and not old["has_file"] and old["state"] == "analysed":
            self._store.put_track(old["id"], piece.values | fresh)
        else:
            self._store.put_track(
                old["id"] if old else None, piece.values | fresh | {"state": "pending"}, {} if old else None
            )

    def _rows(self, condition: str, *values: object) -> list[Record]:
        columns = (
            "id, path, has_file, missing, size, mtime_ns, inode, part_start, part_end, fingerprint, state, "
            "analyser_version"
        )
        return [
            dict(row)
            for row in self._store.connection.execute(f"SELECT {columns} FROM tracks WHERE {condition}", values)
        ]


def _is_free(row: Record, vacated: dict[int, Record]) -> bool:
    return bool(row["id"] in vacated or row["missing"] or not row["has_file"])


def _columns(cut: Cut, tags: Tags) -> Record:
    plain = {
        name: getattr(tags, name)
        for name in ("title", "artist", "album", "album_artist", "genre", "track", "disc", "year", "duration")
    }
    place = {"part": cut.part, "part_start": cut.start, "part_end": cut.end}
    return plain | place | {"artists": json.dumps(tags.artists, ensure_ascii=False), "tag_key": tags.key}
