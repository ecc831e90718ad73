"""Analyses files without an index."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import partial
from pathlib import Path

from indexer.daemon.job import Job, Outcome, run_job
from indexer.daemon.workers import LocalWorkers
from indexer.errors import AudioError
from indexer.methods import Choice
from indexer.record import Analysis
from indexer.source import Source


def analyse_files(files: Sequence[Path], choice: Choice, count: int) -> Iterator[tuple[Path, Analysis | str]]:
    """Each file, in order, with its analysis or the cause of its failure."""
    jobs = deque(Job(Source(file), choice=choice) for file in files)
    if count == 1 or len(files) == 1:
        yield from ((job.source.path, _result(partial(run_job, job))) for job in jobs)
        return
    started: deque[tuple[Path, Future[Outcome]]] = deque()
    with contextlib.closing(LocalWorkers(count)) as workers:
        while jobs or started:
            while jobs and workers.has_room:
                started.append((jobs[0].source.path, workers.submit(jobs.popleft())))
            wait([future for _, future in started if not future.done()], 1, FIRST_COMPLETED)
            while started and started[0][1].done():
                file, future = started.popleft()
                yield file, _result(future.result)


def _result(outcome: Callable[[], Outcome]) -> Analysis | str:
    try:
        return outcome().analysis
    except AudioError as error:
        return str(error)
    except BrokenExecutor:
        return "the worker died"
