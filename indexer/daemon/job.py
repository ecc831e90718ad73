"""A worker's job: one track in, values out. A worker never touches the database."""

import contextlib
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from indexer.errors import AudioError
from indexer.methods import Choice
from indexer.record import Analysis
from indexer.source import Source, analyse_source


@dataclass(frozen=True)
class Job:
    source: Source
    preview_tags: dict[str, str | None] | None = None  # None: render no preview
    choice: Choice | None = None


@dataclass(frozen=True)
class Outcome:
    analysis: Analysis
    preview: bytes | None = None


def run_job(job: Job) -> Outcome:
    analysis = analyse_source(job.source, job.choice)
    if job.preview_tags is not None and analysis.preview:
        from indexer.previews.render import render_preview

        with contextlib.suppress(AudioError, OSError):  # it can be rendered when it is asked for
            return Outcome(analysis, render_preview(job.source, [analysis.preview], job.preview_tags))
    return Outcome(analysis)


def run_job_on_copy(job: Job, content: bytes) -> Outcome:
    """For a worker that cannot see the music folder."""
    with tempfile.TemporaryDirectory(prefix="hookline-") as folder:
        copy = Path(folder) / f"track{job.source.path.suffix}"
        copy.write_bytes(content)
        return run_job(replace(job, source=replace(job.source, path=copy)))
