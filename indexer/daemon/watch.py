"""Turns the file system's events into hints of where to look, and keeps the watcher alive."""

import errno
import logging
import os
import threading
import time

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from indexer.daemon.walk import AUDIO_SUFFIXES, IGNORE_FILE, Scope, is_within
from indexer.text.folding import readable_path

_QUIET, _LONGEST_WAIT = 0.4, 3.0  # seconds: hints gather until events pause, but not for ever
_RETRY = 60.0
# Not opens and closes, which our own reading causes.
_EVENTS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent, events.FileModifiedEvent, events.FileMovedEvent, events.FileDeletedEvent,
    events.FileAttribEvent, events.DirCreatedEvent, events.DirMovedEvent, events.DirDeletedEvent,
    events.DirAttribEvent, events.EventsLostEvent,
]  # fmt: skip
_LIMIT_ADVICE = "the system's limit on watches is used up (raise fs.inotify.max_user_watches)"


class _Complaints(logging.Handler):
    """watchdog only logs that it could not watch a folder that was made later."""

    heard = False

    def emit(self, record: logging.LogRecord) -> None:
        self.heard = True


class Watcher(events.FileSystemEventHandler):
    def __init__(self, roots: list[bytes], data: bytes) -> None:
        self._roots, self._data = roots, data
        self._observers: dict[bytes, BaseObserver] = {}
        self._identities: dict[bytes, tuple[int, int] | None] = {}
        self._failures: dict[bytes, tuple[str, float]] = {}
        self._notes: dict[str, str] = {}
        self._hints, self._first, self._last = Scope(), 0.0, 0.0
        self._lock = threading.Lock()
        self._complaints = _Complaints(logging.WARNING)
        logging.getLogger("watchdog").addHandler(self._complaints)

    @property
    def is_whole(self) -> bool:
        """Whether every folder is watched, as far as can be told."""
        return not self._failures and not self._complaints.heard

    @property
    def warnings(self) -> list[str]:
        failures = [f"{readable_path(root)} is not watched: {cause}." for root, (cause, _) in self._failures.items()]
        failures += [f"Some folders are not watched: {_LIMIT_ADVICE}."] * self._complaints.heard
        return [f"{failure} Timed rescans cover it." for failure in failures] + list(self._notes.values())

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        hints = Scope()
        if isinstance(event, events.EventsLostEvent):
            self._notes["lost"] = (
                f"Changes came too fast to follow at {time.strftime('%Y-%m-%d %H:%M')}; a rescan covered them."
            )
            hints.deep.update(self._roots)
        for path in map(os.fsencode, filter(None, (event.src_path, event.dest_path))):
            if is_within(path, self._data) and not any(is_within(root, self._data) for root in self._roots):
                continue
            if path.lower().endswith((*AUDIO_SUFFIXES, b".cue")) and not event.is_directory:
                hints.shallow.add(os.path.dirname(path))
            elif path.endswith(IGNORE_FILE):
                hints.deep.add(os.path.dirname(path))
            elif event.is_directory or event.event_type in (
                "created",
                "moved",
                "deleted",
            ):  # perhaps a link to a folder
                hints.deep.add(path)
        self._hint(hints)

    def take_hints(self) -> Scope:
        with self._lock:
            if time.monotonic() - self._last < _QUIET and time.monotonic() - self._first < _LONGEST_WAIT:
                return Scope()
            hints, self._hints = self._hints, Scope()
            return hints

    def tend(self) -> None:
        """Watches each root afresh if it came, went or was mounted over, or if its watcher died."""
        for root in self._roots:
            identity, observer = _identity(root), self._observers.get(root)
            died = observer is not None and not (
                observer.is_alive() and all(emitter.is_alive() for emitter in observer.emitters)
            )
            due = root in self._failures and time.monotonic() > self._failures[root][1]
            if root not in self._identities or identity != self._identities[root] or died or due:
                if died and identity == self._identities[root]:
                    self._notes["died"] = f"The watcher stopped at {time.strftime('%Y-%m-%d %H:%M')} and was restarted."
                self._identities[root] = identity
                self._unwatch(root)
                if identity:
                    self._watch(root)
                self._hint(Scope(deep={root}))

    def close(self) -> None:
        logging.getLogger("watchdog").removeHandler(self._complaints)
        for root in self._roots:
            self._unwatch(root)

    def _hint(self, hints: Scope) -> None:
        if hints:
            with self._lock:
                self._last = time.monotonic()
                self._first = self._first if self._hints else self._last
                self._hints |= hints

    def _watch(self, root: bytes) -> None:
        observer = Observer()
        try:
            observer.schedule(self, os.fsdecode(root), recursive=True, event_filter=_EVENTS)
            observer.start()
            self._observers[root] = observer
        except OSError as error:
            observer.stop()
            cause = _LIMIT_ADVICE if error.errno in (errno.ENOSPC, errno.EMFILE) else str(error.strerror)
            self._failures[root] = cause, time.monotonic() + _RETRY

    def _unwatch(self, root: bytes) -> None:
        self._failures.pop(root, None)
        if observer := self._observers.pop(root, None):
            observer.stop()
            observer.join(2)


def _identity(root: bytes) -> tuple[int, int] | None:
    try:
        status = os.stat(root)
    except OSError:
        return None
    return status.st_dev, status.st_ino
