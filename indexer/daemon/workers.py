"""Worker processes on this machine, behind the seam that a cluster also fits."""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Protocol

from indexer.daemon.job import Job, Outcome, run_job

_NICENESS = 15
_IDLE_SECONDS = 8  # then a worker gives its memory back
# glibc would hand each large array back to the system and fault it in again for the next.
_ENVIRONMENT = {
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(96 << 20),
    "MALLOC_ARENA_MAX": "1",
}


class Workers(Protocol):
    @property
    def has_room(self) -> bool: ...
    def submit(self, job: Job) -> Future[Outcome]: ...
    def abort(self, future: Future[Outcome]) -> None: ...
    def rest(self) -> None: ...
    def close(self) -> None: ...


def _become_worker() -> None:
    """A group of its own keeps Ctrl-C away, and lets one signal end the worker with its ffmpeg."""
    os.setpgid(0, 0)
    os.nice(_NICENESS)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.killpg(0, signal.SIGKILL)

    threading.Thread(target=follow_parent, daemon=True).start()


class _Slot:
    """A pool of one: when a process dies, only its own track is under suspicion."""

    def __init__(self) -> None:
        self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _become_worker)
        self.future: Future[Outcome] | None = None
        self.used = time.monotonic()

    def submit(self, job: Job) -> Future[Outcome]:
        self.future = self._pool.submit(run_job, job)
        return self.future

    @property
    def is_busy(self) -> bool:
        return self.future is not None and not self.future.done()

    def close(self) -> None:
        # Executors have no public way to end a running job before Python 3.14.
        for process in list((self._pool._processes or {}).values()):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)  # type: ignore[arg-type]
            process.kill()
        self._pool.shutdown(cancel_futures=True)


class LocalWorkers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._slots: list[_Slot] = []
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)

    @property
    def has_room(self) -> bool:
        return sum(slot.is_busy for slot in self._slots) < self._count

    def submit(self, job: Job) -> Future[Outcome]:
        for slot in [slot for slot in self._slots if not slot.is_busy]:
            try:
                return slot.submit(job)
            except RuntimeError:  # its process died
                self._close(slot)
        self._slots.append(_Slot())
        return self._slots[-1].submit(job)

    def abort(self, future: Future[Outcome]) -> None:
        for slot in [slot for slot in self._slots if slot.future is future]:
            self._close(slot)

    def rest(self) -> None:
        for slot in list(self._slots):
            if slot.is_busy:
                slot.used = time.monotonic()
            elif time.monotonic() - slot.used > _IDLE_SECONDS:
                self._close(slot)

    def close(self) -> None:
        for slot in list(self._slots):
            self._close(slot)

    def _close(self, slot: _Slot) -> None:
        self._slots.remove(slot)
        slot.close()
