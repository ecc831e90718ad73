"""Rendered files, under a size cap. Those used least lately go first, and are rendered again when asked for."""

import contextlib
import hashlib
import json
import os
import threading
import time
import uuid
from collections.abc import Callable
from pathlib import Path

_PARTIAL = ".partial"
_BLOCK = 4096  # bytes that even an empty file counts for, so that those are evicted too
_ABANDONED = 3600  # seconds after which a partial file has no writer


def cache_name(suffix: str, *recipe: object) -> str:
    """A name that changes with anything that the file is made from, so that a stale one is never served."""
    return hashlib.sha256(json.dumps(recipe).encode()).hexdigest()[:32] + suffix


class RenderCache:
    def __init__(self, folder: Path, most_bytes: int) -> None:
        self._folder, self._most = folder, most_bytes
        self._used: int | None = None
        self._lock = threading.Lock()

    @property
    def has_room(self) -> bool:
        with self._lock:
            return self._usage() < 0.85 * self._most

    def get(self, name: str) -> Path | None:
        try:
            os.utime(self._path(name))
        except FileNotFoundError:
            return None
        return self._path(name)

    def put(self, name: str, write: Callable[[Path], object]) -> Path:
        """Calls `write` on a scratch file, and renames that into place."""
        path = self._path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(uuid.uuid4().hex + _PARTIAL)
        try:
            write(partial)
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            with self._lock:
                self._used = self._usage() + max(partial.stat().st_size, _BLOCK) * (not path.exists())
                partial.replace(path)
                if self._used > self._most:
                    self._evict(keep=path)
        finally:
            partial.unlink(missing_ok=True)
        return path

    def _path(self, name: str) -> Path:
        return self._folder / name[:2] / name

    def _usage(self) -> int:
        if self._used is None:
            self._used = sum(size for _, size, _ in self._files())
        return self._used

    def _files(self) -> list[tuple[float, int, Path]]:
        files = []
        for path in self._folder.glob("*/*"):
            with contextlib.suppress(FileNotFoundError):
                status = path.stat()
                if path.suffix != _PARTIAL:
                    files.append((status.st_mtime, max(status.st_size, _BLOCK), path))
                elif time.time() - status.st_mtime > _ABANDONED:
                    path.unlink()
        return files

    def _evict(self, keep: Path) -> None:
        files = sorted(self._files())
        self._used = sum(size for _, size, _ in files)
        for _, size, path in files:
            if self._used > 0.9 * self._most and path != keep:
                path.unlink(missing_ok=True)
                self._used -= size
