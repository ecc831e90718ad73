"""No query may hold the server for long."""

import contextlib
import sqlite3
import time
from collections.abc import Iterator

from search.errors import QueryError

LONGEST_SEARCH = 1.6  # seconds; a last step may run on a little
_TOO_SLOW = "this query takes too long; use fewer terms or wildcards"


class Deadline:
    def __init__(self, seconds: float = LONGEST_SEARCH) -> None:
        self._end = time.monotonic() + seconds

    def has_passed(self) -> bool:
        return time.monotonic() > self._end

    def check(self) -> None:
        if self.has_passed():
            raise QueryError(_TOO_SLOW)

    @contextlib.contextmanager
    def binding(self, connection: sqlite3.Connection) -> Iterator[None]:
        connection.set_progress_handler(self.has_passed, 50_000)
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                raise QueryError(_TOO_SLOW) from None
            raise
        finally:
            connection.set_progress_handler(None, 0)
