"""The public interface. What it needs is imported on use, so that the commands start quickly."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from indexer.record import Analysis
    from search.engine import Hit


def analyze(path: str | os.PathLike[str]) -> "Analysis":
    """Analyses one file; no index is needed. A file without usable audio raises an error that names the cause."""
    from indexer.source import Source, analyse_source

    return analyse_source(Source(Path(os.fsdecode(path))))


class Library:
    """A read-only view of the index in a data folder. Any thread may use it, also while the service runs."""

    def __init__(self, data_dir: str | os.PathLike[str]) -> None:
        from indexer.store.readers import Readers

        self._readers = Readers(Path(data_dir).expanduser().absolute())
        with self._readers.snapshot():  # an index that cannot be used is refused now
            pass

    def search(self, query: str, *, limit: int = 0) -> "list[Hit]":
        """The tracks that match, best first; all of them unless a `limit` is given. A wrong query raises ValueError."""
        from search.engine import find

        with self._readers.snapshot() as connection:
            return list(find(connection, query, max(limit, 0)).hits(connection))

    def track(self, id: int) -> "Analysis":
        """A track's record, with any corrections. Raises KeyError if there is no such track."""
        from indexer.record import Analysis, typed_fields
        from indexer.store.reading import read_track

        with self._readers.snapshot() as connection:
            if track := read_track(connection, int(id)):
                return Analysis(**typed_fields(track.record))
        raise KeyError(f"there is no track {id}")
