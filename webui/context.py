"""What a request can reach."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

from flask import abort, current_app, g, request

from indexer.previews.library import Renderer
from indexer.store.database import Connection
from indexer.store.readers import Readers
from indexer.store.reading import StoredTrack, read_track
from webui.guard import Guard


@dataclass(frozen=True)
class Services:
    data: Path
    music: tuple[Path, ...]
    renderer: Renderer
    guard: Guard
    readers: Readers


def services() -> Services:
    return current_app.extensions["hookline"]


def connection() -> Connection:
    """One snapshot of the index for the whole request."""
    if "connection" not in g:
        g.borrowed = contextlib.ExitStack()
        g.connection = g.borrowed.enter_context(services().readers.snapshot())
    return g.connection


def release_connection(_: object = None) -> None:
    if g.pop("connection", None):
        g.borrowed.close()


def track_or_404(track_id: int) -> StoredTrack:
    return read_track(connection(), track_id) or abort(404, f"there is no track {track_id}")


def whole_number(name: str, default: int, *, low: int = 0, high: int = 10**9) -> int:
    text = request.args.get(name) or str(default)
    if not (text.removeprefix("-").isdecimal() and len(text) < 12 and low <= int(text) <= high):
        abort(400, f"{name} must be a whole number from {low:,} to {high:,}")
    return int(text)
