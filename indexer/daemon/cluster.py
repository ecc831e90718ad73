"""Workers on other machines, through a Dask scheduler. Each file travels with its job."""

import time
from concurrent.futures import Future

from indexer.daemon.job import Job, Outcome, run_job_on_copy
from indexer.daemon.workers import LocalWorkers
from indexer.errors import HooklineError

LARGEST_SENT = 200_000_000  # bytes; a larger file is analysed here


class ClusterWorkers:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise HooklineError("--scheduler needs Dask: install Hookline with its `dask` extra") from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise HooklineError(f"the Dask scheduler at {address} cannot be reached: {error}") from None
        self._address = address
        self._executor = self._client.get_executor(pure=False)
        self._local = LocalWorkers(1)
        self._running: set[Future[Outcome]] = set()
        self._threads, self._counted = 0, 0.0

    @property
    def has_room(self) -> bool:
        """One job a thread, and one on its way.

        With no workers, tracks wait in our queue rather than time out in Dask's.
        """
        if time.monotonic() - self._counted > 2:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except (OSError, RuntimeError, AttributeError):
                raise HooklineError(
                    f"the Dask scheduler at {self._address} has gone; the tracks still pending wait for the next scan"
                ) from None
        self._running = {future for future in self._running if not future.done()}
        return len(self._running) < self._threads + bool(self._threads) and self._local.has_room

    def submit(self, job: Job) -> Future[Outcome]:
        if job.source.path.stat().st_size > LARGEST_SENT:
            return self._local.submit(job)
        future: Future[Outcome] = self._executor.submit(run_job_on_copy, job, job.source.path.read_bytes())
        self._running.add(future)
        return future

    def abort(self, future: Future[Outcome]) -> None:
        self._local.abort(future)
        future.cancel()

    def rest(self) -> None:
        self._local.rest()

    def close(self) -> None:
        self._local.close()
        self._executor.shutdown(wait=False)
        self._client.close(timeout=5)
