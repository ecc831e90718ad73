"""A track's audio on disk, and its analysis from there."""

import contextlib
import errno
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from indexer.audio.containers import is_cut_ogg
from indexer.audio.tags import Tags, named_from_path, read_tags
from indexer.errors import AudioError
from indexer.methods import Choice
from indexer.record import LONGEST_TRACK, Analysis
from indexer.text.folding import clock

if TYPE_CHECKING:
    from indexer.analysis.features import Features

_CANCELLED = 3e-3  # RMS. A mix this faint may be two channels in opposite phase.


@dataclass(frozen=True)
class Source:
    """A file, or the stretch of it that a cue sheet gives one track."""

    path: Path
    start: float = 0.0
    end: float | None = None


def analyse_source(source: Source, choice: Choice | None = None) -> Analysis:
    """Raises AudioError, with the cause, for a file that cannot be analysed."""
    from indexer.analysis.pipeline import analyse

    try:
        if not source.path.is_file():
            raise AudioError("this is not a file" if source.path.exists() else "there is no such file")
        if not source.path.stat().st_size:
            raise AudioError("the file is empty")
        source.path.open("rb").close()
        tags = named_from_path(source.path, read_tags(source.path))
        features = _hear(source, tags)
    except OSError as error:
        if error.errno == errno.ENOSPC:  # no fault of the file's
            raise
        raise AudioError(f"the file cannot be read ({error.strerror})") from None
    return replace(analyse(features, choice), path=str(source.path), title=tags.title, artist=tags.artist)


def _hear(source: Source, tags: Tags) -> "Features":
    from indexer.analysis.hearing import hear
    from indexer.audio.decode import mono_blocks

    end = source.end or (tags.duration if tags.exact_duration else None)
    declared = end - source.start if end else 0
    if declared > LONGEST_TRACK + 1:
        raise AudioError(f"at {clock(declared)} it is longer than the limit of 2 hours")
    if is_cut_ogg(source.path):
        raise AudioError("the file is truncated: it ends in the middle of a page")
    seconds = source.end - source.start if source.end else LONGEST_TRACK + 2
    features = hear(mono_blocks(source.path, source.start, seconds))
    spectra = features.spectra
    if spectra.duration > LONGEST_TRACK + 1:
        raise AudioError("it is longer than the limit of 2 hours")
    if spectra.duration < 0.99 * declared - 1:
        raise AudioError(f"the file is truncated: it holds {clock(spectra.duration)} of {clock(declared)}")
    if not spectra.duration:
        raise AudioError("the file holds no audio")
    if spectra.level.mean() < _CANCELLED and spectra.duration < LONGEST_TRACK / 4:
        with contextlib.suppress(AudioError):
            alone = hear(mono_blocks(source.path, source.start, seconds, first_channel=True))
            return alone if alone.spectra.level.mean() > 4 * spectra.level.mean() else features
    return features
