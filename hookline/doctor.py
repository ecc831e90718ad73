"""Checks what Hookline needs from this machine. It changes nothing."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hookline.settings import Settings
from indexer.audio import ffmpeg
from indexer.daemon.walk import Scope, Walker, outermost
from indexer.errors import HooklineError
from indexer.store.database import FILE_NAME, open_reader, snapshot
from indexer.store.reading import read_notice, read_status
from indexer.text.folding import one_line, readable_path

_WATCH_LIMIT = Path("/proc/sys/fs/inotify/max_user_watches")
_LEAST_SPACE = 200_000_000


class Finding(NamedTuple):
    verdict: str  # "ok", "warning" or "PROBLEM"
    text: str


def examine(settings: Settings) -> list[Finding]:
    database, known = _database(settings.data)
    return [_ffmpeg(), _data_folder(settings.data), *database, *_music(list(settings.music) or known, settings.data)]


def _ffmpeg() -> Finding:
    try:
        program = ffmpeg.executable()
        ffmpeg.run([program, "-v", "error", "-f", "lavfi", "-i", "sine=duration=0.2", "-f", "mp3", "-"], 30)
        return Finding("ok", f"ffmpeg encodes MP3: {program}")
    except (HooklineError, OSError) as error:
        return Finding("PROBLEM", f"ffmpeg cannot encode MP3: {error}")


def _data_folder(data: Path) -> Finding:
    nearest = next(folder for folder in (data, *data.parents) if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        return Finding(
            "PROBLEM", f"the data folder {data} cannot be written: check its permissions, or choose another with --data"
        )
    free = shutil.disk_usage(nearest).free
    return Finding(
        "ok" if free > _LEAST_SPACE else "PROBLEM",
        f"the data folder {data} has write permission and {free / 1e9:.1f} GB free",
    )


def _database(data: Path) -> tuple[list[Finding], list[Path]]:
    """The findings, and the music folders of the last scan."""
    if not os.path.exists(data / FILE_NAME):
        return [Finding("ok", "there is no database yet; the first scan makes it")], []
    try:
        with snapshot(open_reader(data)) as connection:
            verdict = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
            if verdict != "ok":
                raise sqlite3.DatabaseError(verdict)
            status, roots = read_status(connection, 0), read_notice(connection, "roots") or []
    except sqlite3.Error as error:
        return [
            Finding(
                "PROBLEM",
                f"the database is damaged ({one_line(str(error))}): restore a backup, or move it away and scan again",
            )
        ], []
    except HooklineError as error:
        return [Finding("PROBLEM", f"database: {error}")], []
    findings = [Finding("ok", f"the database passes its integrity check, with {status['tracks']:,} tracks")]
    findings += [Finding("warning", f"{status['failed']:,} of them failed; `hookline status` gives the causes")] * bool(
        status["failed"]
    )
    return findings, list(map(Path, roots))


def _music(folders: list[Path], data: Path) -> Iterator[Finding]:
    roots = outermost({os.fsencode(os.path.realpath(folder)) for folder in folders})
    watches = 0
    for root in roots:
        name = one_line(readable_path(root))
        if not os.path.isdir(root):
            yield Finding("PROBLEM", f"the music folder {name} is not there")
            continue
        walker = Walker([root], os.fsencode(data.resolve()))
        found = list(walker.walk(Scope(deep={root})))
        files = [path for folder in found for path in folder.files]
        barred = [*walker.unreadable, *(path for path in files if not os.access(path, os.R_OK))]
        watches += len(found)
        if barred:
            yield Finding(
                "PROBLEM",
                f"{len(barred):,} files or folders lack read permission, such as {one_line(readable_path(barred[0]))}",
            )
        else:
            yield Finding(
                "ok" if files else "warning",
                f"the music folder {name} holds {len(files):,} music files that can be read",
            )
    if _WATCH_LIMIT.exists():
        limit = int(_WATCH_LIMIT.read_text())
        advice = "; raise fs.inotify.max_user_watches, or timed rescans will have to cover it" * (watches > 0.8 * limit)
        yield Finding(
            "warning" if advice else "ok",
            f"the inotify watch limit is {limit:,}, and the music needs {watches:,}{advice}",
        )
