"""The indexer's two loops: `scan` once, or `watch` until told to stop."""

import collections
import contextlib
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from indexer.audio import ffmpeg
from indexer.daemon.queue import AnalysisQueue
from indexer.daemon.reconcile import Reconciler
from indexer.daemon.walk import Scope, Walker, outermost
from indexer.daemon.watch import Watcher
from indexer.daemon.workers import LocalWorkers, Workers
from indexer.errors import HooklineError
from indexer.previews.cache import RenderCache
from indexer.store.store import Store
from indexer.text.folding import readable_path

LOCK_FILE = "indexer.lock"
_UNWATCHED_RESCAN = 60.0  # seconds between rescans while some folder is not watched
_PAUSE = 5.0  # after a failed write
_SCAN_ROUNDS = 3  # a file that keeps changing stays pending
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Plan:
    music: list[Path]
    data: Path
    workers: int
    track_timeout: float
    scheduler: str | None = None


@contextlib.contextmanager
def open_indexer(plan: Plan, cache: RenderCache) -> Iterator["Indexer"]:
    """Refuses a music folder that is not there, unless the index knows it: then it is a drive that may come back."""
    roots = outermost({os.fsencode(os.path.realpath(folder)) for folder in plan.music})
    absent = [root for root in roots if not os.path.isdir(root)]
    if absent and not plan.data.exists():
        raise _not_a_folder(absent[0])
    ffmpeg.executable()
    with Store(plan.data) as store, contextlib.ExitStack() as stack:
        for root in absent:
            if not store.connection.execute(
                "SELECT 1 FROM tracks WHERE path > ? AND path < ?", [root + b"/", root + b"0"]
            ).fetchone():
                raise _not_a_folder(root)
        try:
            stack.enter_context(FileLock(plan.data / LOCK_FILE, timeout=0))
        except Timeout:
            raise HooklineError(
                f"another Hookline is already running on {plan.data}; stop it, or give this one its own --data"
            ) from None
        workers = stack.enter_context(contextlib.closing(_workers(plan)))
        store.queue_outdated()
        store.set_notice("roots", list(map(os.fsdecode, roots)))
        yield Indexer(
            store,
            Walker(roots, os.fsencode(plan.data.resolve())),
            AnalysisQueue(store, workers, cache, plan.track_timeout),
        )


def _not_a_folder(root: bytes) -> HooklineError:
    return HooklineError(
        f"the music folder {readable_path(root)} {'is not a folder' if os.path.exists(root) else 'does not exist'}"
    )


def _workers(plan: Plan) -> Workers:
    if plan.scheduler:
        from indexer.daemon.cluster import ClusterWorkers

        return ClusterWorkers(plan.scheduler)
    return LocalWorkers(plan.workers)


class Indexer:
    def __init__(self, store: Store, walker: Walker, queue: AnalysisQueue) -> None:
        self.store, self._walker, self._queue = store, walker, queue
        self._recent: collections.deque[tuple[float, int]] = collections.deque(maxlen=60)
        self._warned: list[str] = []

    def scan(self, stop: threading.Event, progress: Callable[[int, int], None]) -> None:
        """Brings the index up to date.

        `progress` is told how many tracks are done, and how many there are to do in all.
        """
        reconciler, scope = Reconciler(self.store, self._walker, settle=0), Scope(deep=set(self._walker.roots))
        for _ in range(_SCAN_ROUNDS):
            looking = reconciler.reconcile(scope)
            while not stop.is_set() and not ((looked := next(looking, True)) and self._queue.is_drained()):
                self._queue.advance(0.5 if looked else 0)
                if not self._queue.is_busy and looked:
                    stop.wait(0.02)
                progress(self._queue.finished, self._queue.finished + self._queue.remaining())
            scope, self._queue.changed = self._queue.changed, Scope()
            if stop.is_set() or not scope:
                break
        self._publish([])

    def watch(self, stop: threading.Event, *, settle: float, rescan: float, events: bool = True) -> None:
        """Follows the folders until `stop` is set, by their `events` and by a look at everything each
        `rescan` seconds.
        """
        self.store.connection.execute("PRAGMA busy_timeout = 10000")  # a long import must not keep it from stopping
        reconciler = Reconciler(self.store, self._walker, settle)
        looking: Iterator[None] | None = None
        rescanned, tended, trouble = -float("inf"), -float("inf"), None
        with contextlib.closing(Watcher(self._walker.roots if events else [], self._walker.data)) as watcher:
            while not stop.is_set():
                try:
                    scope, now = Scope(), time.monotonic()
                    if now - tended >= 1 and looking is None:
                        tended = now
                        watcher.tend()
                        self._publish([*watcher.warnings, *filter(None, [trouble])])
                        scope |= reconciler.unsettled
                        scope |= self._queue.changed
                        reconciler.unsettled, self._queue.changed = Scope(), Scope()
                    if looking is None:
                        scope |= watcher.take_hints()
                        if now - rescanned >= (rescan if watcher.is_whole else min(rescan, _UNWATCHED_RESCAN)):
                            scope.deep.update(self._walker.roots)
                        if scope.deep >= set(self._walker.roots):
                            rescanned = now
                        if scope.deep:
                            self._queue.forget_stale()
                        looking = reconciler.reconcile(scope) if scope else None
                    if looking is not None and next(looking, True):
                        looking = None
                    finished = self._queue.finished
                    self._queue.advance(0 if looking else 0.25)
                    if self._queue.finished > finished:
                        trouble = None
                    elif not looking and not self._queue.is_busy:
                        stop.wait(0.25)
                except (sqlite3.OperationalError, OSError) as error:
                    if not trouble:
                        log.error("Indexing is paused: %s", error)
                    trouble = (
                        f"Indexing was paused at {time.strftime('%Y-%m-%d %H:%M')}: {error}. It goes on by itself."
                    )
                    looking, rescanned = None, -float("inf")
                    stop.wait(_PAUSE)

    def _publish(self, warnings: list[str]) -> None:
        """Leaves the warnings and the time left where `status` and the page can read them."""
        for root in self._walker.roots:
            if not os.path.isdir(root):
                warnings.append(f"{readable_path(root)} is not there. Its tracks count as missing until it is back.")
        warnings += [
            f"{readable_path(path)} cannot be read: {cause}."
            for path, cause in list(self._walker.unreadable.items())[:20]
        ]
        for warning in set(warnings) - set(self._warned):
            log.warning("%s", warning)
        self._warned = warnings
        self.store.set_notice("warnings", warnings)
        self.store.set_notice("seconds_left", self._seconds_left())

    def _seconds_left(self) -> int | None:
        if not self._queue.is_busy:
            self._recent.clear()
            return None
        if not self._recent or self._recent[-1][1] != self._queue.finished:
            self._recent.append((time.monotonic(), self._queue.finished))
        (first, before), (last, after) = self._recent[0], self._recent[-1]
        return round(self._queue.remaining() * (last - first) / (after - before)) if after > before else None
