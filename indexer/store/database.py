"""Opens the index: for reading with plain sqlite3, for writing through sqlite-utils."""

import contextlib
import sqlite3
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from indexer.errors import HooklineError
from migrations import SET_NAME, STEPS, migration_set

if TYPE_CHECKING:
    from sqlite_utils import Database

FILE_NAME = "hookline.db"
WAIT = 600.0  # seconds that a writer waits its turn: a large import is one transaction


class Connection(sqlite3.Connection):
    """One that can remember what was made from its reads, until the index changes."""

    _memory: tuple[int, dict[object, Any]] = (-1, {})

    def remembered(self, key: object, make: Callable[[], Any]) -> Any:
        version = self.execute("PRAGMA data_version").fetchone()[0]
        if version != self._memory[0]:
            self._memory = version, {}
        if key not in self._memory[1]:
            self._memory[1][key] = make()
        return self._memory[1][key]


def open_reader(data: Path) -> Connection:
    """A connection that cannot write. Where there is no index yet, it sees an empty one and makes no file."""
    file = data / FILE_NAME
    if file.exists() and _is_behind(file):
        open_writer(data).close()
    connection = _connect(file) if file.exists() else _empty_index()
    connection.execute("PRAGMA query_only = ON")
    connection.execute("PRAGMA cache_size = -32000")
    return connection


def open_writer(data: Path, wait: float = WAIT) -> "Database":
    """Makes or upgrades the index, after a backup. One from a newer release is refused untouched."""
    from filelock import FileLock
    from sqlite_utils import Database

    file = data / FILE_NAME
    try:
        data.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HooklineError(f"the data folder {data} cannot be made: {error.strerror}") from None
    behind = not file.exists() or _is_behind(file)
    db = Database(_connect(file, wait), execute_plugins=False)
    if behind:
        with FileLock(data / "migration.lock"):
            if 0 < (version := len(_applied(db.conn))) < len(STEPS):
                _back_up(db.conn, data / "backups" / f"hookline-format{version}-{time.strftime('%Y%m%d-%H%M%S')}.db")
            db.execute("PRAGMA page_size = 8192")  # holds for a new file only
            db.enable_wal()
            migration_set().apply(db)
    for pragma in ("foreign_keys = ON", "synchronous = NORMAL", "cache_size = -16000", "journal_size_limit = 33554432"):
        db.execute(f"PRAGMA {pragma}")
    return db


@contextlib.contextmanager
def snapshot(connection: Connection) -> Iterator[Connection]:
    """Reads that all see one state of the index. It closes the connection."""
    with contextlib.closing(connection):
        connection.execute("BEGIN")
        yield connection


def _connect(file: Path, wait: float = WAIT) -> Connection:
    connection = sqlite3.connect(file, timeout=wait, isolation_level=None, check_same_thread=False, factory=Connection)
    connection.row_factory = sqlite3.Row
    return connection


def _empty_index() -> Connection:
    from sqlite_utils import Database

    connection = _connect(Path(":memory:"))
    migration_set().apply(Database(connection, execute_plugins=False))
    return connection


def _is_behind(file: Path) -> bool:
    try:
        with contextlib.closing(_connect(file)) as connection:
            applied = _applied(connection)
    except sqlite3.DatabaseError as error:
        raise HooklineError(f"the index {file} cannot be opened: {error}") from None
    if applied - {step.__name__ for step in STEPS}:
        raise HooklineError(
            f"the index {file} was made by a newer Hookline and is left as it is; upgrade Hookline to use it"
        )
    return len(applied) < len(STEPS)


def _applied(connection: sqlite3.Connection) -> set[str]:
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = '_sqlite_migrations'").fetchone():
        return set()
    return {
        row[0] for row in connection.execute("SELECT name FROM _sqlite_migrations WHERE migration_set = ?", [SET_NAME])
    }


def _back_up(connection: sqlite3.Connection, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    partial = target.with_suffix(".partial")
    with contextlib.closing(sqlite3.connect(partial)) as copy:
        connection.backup(copy)
    partial.replace(target)
