"""The rendered files of indexed tracks: previews, covers and transcodes, each made when first asked for."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from indexer.audio.covers import cover_thumbnail
from indexer.errors import AudioError
from indexer.previews.cache import RenderCache, cache_name
from indexer.previews.choice import USUAL, choose_spans
from indexer.previews.render import render_preview, transcode
from indexer.record import Analysis, Span, typed_fields
from indexer.source import Source
from indexer.store.corrections import Record
from indexer.store.reading import StoredTrack


def source_of(row: Record) -> Source:
    return Source(Path(os.fsdecode(row["path"])), row["part_start"], row["part_end"])


def preview_tags(row: Record) -> dict[str, str | None]:
    return {name: row[name] for name in ("title", "artist", "album")}


def preview_name(row: Record, spans: list[Span]) -> str:
    return cache_name(
        ".mp3", _audio_identity(row), [[float(time) for time in span] for span in spans], preview_tags(row)
    )


def _audio_identity(row: Record) -> list[object]:
    return [row["fingerprint"] or [row["id"], row["ctime_ns"]], row["part_start"], row["part_end"]]


class Renderer:
    """Renders on a few threads of its own, and only once however many ask."""

    def __init__(self, cache: RenderCache) -> None:
        self._cache = cache
        # A long transcode must not hold up a preview.
        self._quick, self._slow = ThreadPoolExecutor(3, "render"), ThreadPoolExecutor(1, "transcode")
        self._running: dict[str, Future[Path]] = {}
        self._lock = threading.Lock()

    def preview(self, track: StoredTrack, strategy: str = "default", seconds: float = USUAL) -> Path:
        spans = choose_spans(Analysis(**typed_fields(track.record)), strategy, seconds)
        return self._made(
            track,
            preview_name(track.row, spans),
            lambda source, out: out.write_bytes(render_preview(source, spans, preview_tags(track.row))),
        )

    def cover(self, track: StoredTrack, size: int) -> Path | None:
        try:
            folder_changed = source_of(track.row).path.parent.stat().st_mtime_ns if track.playable else 0
            name = cache_name(".jpg", track.row["id"], track.row["ctime_ns"], folder_changed, size)
            # An empty file remembers that there is none.
            path = self._made(
                track, name, lambda source, out: out.write_bytes(cover_thumbnail(source.path, size) or b"")
            )
            return path if path.stat().st_size else None
        except (AudioError, OSError):
            return None

    def transcoded(self, track: StoredTrack) -> Path:
        return self._made(track, cache_name(".mp3", _audio_identity(track.row)), transcode, self._slow)

    def _made(
        self,
        track: StoredTrack,
        name: str,
        write: Callable[[Source, Path], object],
        pool: ThreadPoolExecutor | None = None,
    ) -> Path:
        if path := self._cache.get(name):
            return path
        if not track.playable:
            raise AudioError("this track's file is missing" if track.row["has_file"] else "this track has no audio")
        with self._lock:
            if name not in self._running:
                self._running[name] = (pool or self._quick).submit(
                    self._cache.put, name, lambda out: write(source_of(track.row), out)
                )
            rendering = self._running[name]
        try:
            return rendering.result()
        finally:
            with self._lock:
                self._running.pop(name, None)
