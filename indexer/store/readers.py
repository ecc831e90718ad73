"""Lends connections for reading, and keeps the last one warm for a while."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from indexer.store.database import FILE_NAME, Connection, open_reader

_KEPT_SECONDS = 30.0  # then its caches are given back, so that an idle service is small


class Readers:
    def __init__(self, data: Path) -> None:
        self._data = data
        self._spare: Connection | None = None
        self._timer: threading.Timer | None = None
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Reads that all see one state of the index."""
        has_index = (self._data / FILE_NAME).exists()
        connection = self._swap(None) or open_reader(self._data)
        try:
            connection.execute("BEGIN")
            yield connection
        finally:
            connection.rollback()
            if has_index:
                self._keep(connection)
            else:
                connection.close()

    def _keep(self, connection: Connection | None) -> None:
        if other := self._swap(connection):
            other.close()

    def _swap(self, connection: Connection | None) -> Connection | None:
        with self._lock:
            spare, self._spare = self._spare, connection
            if self._timer:
                self._timer.cancel()
            if connection:
                self._timer = threading.Timer(_KEPT_SECONDS, self._keep, [None])
                self._timer.daemon = True
                self._timer.start()
            return spare
