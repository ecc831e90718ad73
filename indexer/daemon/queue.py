"""Hands queued tracks to the workers, and stores what comes back."""

import contextlib
import errno
import logging
import os
import time
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass

from indexer.audio.containers import fingerprint
from indexer.daemon.job import Job, Outcome
from indexer.daemon.walk import Scope, Stamp
from indexer.daemon.workers import Workers
from indexer.errors import AudioError
from indexer.previews.cache import RenderCache
from indexer.previews.library import preview_name, preview_tags, source_of
from indexer.record import ANALYSER_VERSION, LONGEST_TRACK
from indexer.store.corrections import Record
from indexer.store.reading import read_track
from indexer.store.store import Store
from indexer.text.folding import one_line, readable_path

MOST_ATTEMPTS = 3
_QUEUED = "FROM tracks INDEXED BY tracks_queue WHERE queued AND has_file AND NOT missing"
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _InHand:
    row: Record
    deadline: float


class AnalysisQueue:
    def __init__(self, store: Store, workers: Workers, cache: RenderCache, timeout: float) -> None:
        """A track gets `timeout` seconds for each four minutes of its length, and no less than that."""
        self._store, self._workers, self._cache, self._timeout = store, workers, cache, timeout
        self._in_hand: dict[Future[Outcome], _InHand] = {}
        self._stale: dict[int, Stamp] = {}  # tracks whose file is no longer as their row says
        self.changed = Scope()  # where those files are
        self.finished = 0

    @property
    def is_busy(self) -> bool:
        return bool(self._in_hand)

    def remaining(self) -> int:
        return int(self._store.connection.execute(f"SELECT count(*) {_QUEUED}").fetchone()[0])

    def is_drained(self) -> bool:
        return not self._in_hand and self._next() is None

    def advance(self, seconds: float) -> None:
        """Fills the workers, then waits up to `seconds` for one of them."""
        deadline = time.monotonic() + 0.5
        while self._workers.has_room and time.monotonic() < deadline and (row := self._next()):
            self._start(row)
        wait(self._in_hand, seconds, FIRST_COMPLETED)
        for future, job in list(self._in_hand.items()):
            if future.done() or time.monotonic() > job.deadline:
                del self._in_hand[future]
                self._finish(future, job.row)
        self._workers.rest()

    def _next(self) -> Record | None:
        """New tracks before upgrades, and suspects last. A copy waits for its twin's result."""
        busy = [job.row for job in self._in_hand.values()]
        with contextlib.closing(
            self._store.connection.execute(f"SELECT * {_QUEUED} ORDER BY attempts, state DESC, id")
        ) as rows:
            for row in rows:
                waiting = any(row["id"] == other["id"] or _audio(row) == _audio(other) for other in busy)
                if not waiting and self._stale.get(row["id"]) != _stamp(row):
                    self._stale.pop(row["id"], None)
                    return dict(row)
        return None

    def _start(self, row: Record) -> None:
        source = source_of(row)
        try:
            if self._is_current(row) and not row["fingerprint"]:
                audio = fingerprint(source.path)
                if self._is_current(row):
                    self._store.note_file(row["id"], fingerprint=audio)  # and it comes round again
            elif row["id"] not in self._stale and not self._copy_from_twin(row):
                future = self._workers.submit(Job(source, preview_tags(row) if self._cache.has_room else None))
                allowed = self._timeout * max(min(row["duration"] or LONGEST_TRACK / 4, LONGEST_TRACK) / 240, 1)
                self._in_hand[future] = _InHand(row, time.monotonic() + allowed)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.ENOMEM, errno.EAGAIN, errno.EMFILE):
                raise
            if self._is_current(row):
                self._fail(row, f"the file cannot be read ({error.strerror})")

    def _copy_from_twin(self, row: Record) -> bool:
        sql = (
            "SELECT id FROM tracks WHERE fingerprint = ? AND part_start = ? AND part_end IS ? AND state = "
            "'analysed' AND analyser_version = ? AND NOT queued"
        )
        found = self._store.connection.execute(sql, [*_audio(row), ANALYSER_VERSION]).fetchone()
        twin = found and read_track(self._store.connection, found[0])
        if twin and (own := read_track(self._store.connection, row["id"], ["duration"])):
            self._store.save_analysis(row["id"], twin.analysis, own.corrections or twin.corrections)
            self.finished += 1
        return bool(twin)

    def _finish(self, future: Future[Outcome], row: Record) -> None:
        hung = not future.done()
        error = None if hung or future.cancelled() else future.exception()
        if hung or isinstance(error, BrokenExecutor):
            self._workers.abort(future)
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise error
        if not self._is_current(row):
            return
        if isinstance(error, AudioError):
            self._fail(row, str(error))
        elif hung or error or future.cancelled():
            if hung:
                cause = "the analysis took too long"
            elif error is None or isinstance(error, BrokenExecutor):
                cause = "the worker died"
            else:
                cause = f"the analysis failed ({error!r:.200})"
            if row["attempts"] + 1 >= MOST_ATTEMPTS:
                self._fail(row, f"{cause}, {MOST_ATTEMPTS} times")
            self._store.note_file(row["id"], attempts=row["attempts"] + 1)
        else:
            self._save(row, future.result())

    def _save(self, row: Record, outcome: Outcome) -> None:
        if (sound := outcome.preview) and outcome.analysis.preview:
            with contextlib.suppress(OSError):  # it can be rendered when it is asked for
                self._cache.put(preview_name(row, [outcome.analysis.preview]), lambda file: file.write_bytes(sound))
        self._store.save_analysis(row["id"], vars(outcome.analysis))
        self.finished += 1

    def _fail(self, row: Record, cause: str) -> None:
        log.warning("%s: %s", one_line(readable_path(row["path"])), cause)
        self._store.save_failure(row["id"], cause)
        self.finished += 1

    def _is_current(self, row: Record) -> bool:
        """Whether the file is as the row says. If not, the track waits until its folder has been looked at again."""
        with contextlib.suppress(OSError):
            if Stamp.of(os.stat(row["path"])) == _stamp(row):
                return True
        self._stale[row["id"]] = _stamp(row)
        self.changed.shallow.add(os.path.dirname(row["path"]))
        return False

    def forget_stale(self) -> None:
        """A drive that comes back has its files as they were."""
        self._stale.clear()


def _stamp(row: Record) -> Stamp:
    return Stamp(*(row[name] for name in Stamp._fields))


def _audio(row: Record) -> tuple[str | None, float, float | None]:
    return row["fingerprint"], row["part_start"], row["part_end"]
