"""Hits as an M3U8 playlist."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath
from urllib.parse import quote

from indexer.store.corrections import Record
from indexer.text.folding import one_line


def playlist(records: Iterable[Record], locate: Callable[[Record], str | None]) -> Iterator[str]:
    """The lines of a playlist. A track that `locate` finds no place for is left out."""
    yield "#EXTM3U\n"
    for record in records:
        if location := locate(record):
            name = one_line(" - ".join(filter(None, (record["artist"], record["title"]))))
            yield f"#EXTINF:{round(record.get('duration') or -1)},{name}\n{location}\n"


def file_location(record: Record) -> str | None:
    """The track's path; as a file URL if a line of UTF-8 cannot hold it.

    A cue track has VLC's start and stop options.
    """
    if not (path := record["path"]):
        return None
    if not path.isprintable() or path != path.strip() or path.startswith("#"):
        path = "file://" * PurePosixPath(path).is_absolute() + quote(path, errors="surrogateescape")
    times = zip(("start", "stop"), record["cut"], strict=True)
    return "".join(f"#EXTVLCOPT:{name}-time={time}\n" for name, time in times if time) + path
