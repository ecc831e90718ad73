"""Reads a file's tags, whatever its format."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import mutagen
from mutagen import apev2, id3, mp3

from indexer.audio.containers import chunks
from indexer.text.folding import one_line, readable_path
from indexer.text.legacy import legacy_reading, mended

LONGEST_TAG = 500  # characters
# Each field's names in ID3, MP4, WMA, RIFF INFO, and Vorbis or APE, in lower case.
_NAMES = {
    "title": ("tit2", "©nam", "inam", "title"),
    "artist": ("tpe1", "©art", "author", "iart", "artist"),
    "album": ("talb", "©alb", "wm/albumtitle", "iprd", "album"),
    "album_artist": ("tpe2", "aart", "wm/albumartist", "albumartist", "album artist"),
    "genre": ("tcon", "©gen", "wm/genre", "ignr", "genre"),
    "track": ("trck", "trkn", "wm/tracknumber", "itrk", "iprt", "tracknumber", "track"),
    "disc": ("tpos", "disk", "wm/partofset", "discnumber", "disc"),
    "year": ("tdrc", "©day", "wm/year", "icrd", "date", "year"),
    "key": ("tkey", "----:com.apple.itunes:initialkey", "wm/initialkey", "initialkey", "key"),
}
_WANTED = {name for names in _NAMES.values() for name in names}


@dataclass(frozen=True)
class Tags:
    title: str | None = None
    artists: list[str] = field(default_factory=list)
    album: str | None = None
    album_artist: str | None = None
    genre: str | None = None
    track: int | None = None
    disc: int | None = None
    year: int | None = None
    key: str | None = None
    duration: float | None = None
    exact_duration: bool = False  # declared by the file, not estimated from its size

    @property
    def artist(self) -> str | None:
        return "; ".join(self.artists) or None


def open_tagged(path: Path) -> Any:
    """mutagen's view of a file, or None. A damaged file can make it raise nearly anything."""
    try:
        return mutagen.File(path)
    except Exception:
        return None


def read_tags(path: Path) -> Tags:
    """What the file says of itself; nothing, if it cannot be read."""
    audio = open_tagged(path)
    found: dict[str, list[str]] = {}
    for source in _sources(path, audio):
        with contextlib.suppress(Exception):  # what was read before a damaged field stands
            for name, entries in source:
                if texts := [text for value in entries if (text := one_line(value[:LONGEST_TAG]))]:
                    found.setdefault(name, list(dict.fromkeys(texts))[:50])
    values = {field: next((found[name] for name in names if name in found), []) for field, names in _NAMES.items()}
    first = {field: texts[0] if texts else None for field, texts in values.items()}
    length = getattr(getattr(audio, "info", None), "length", None)
    return Tags(
        title=first["title"],
        artists=values["artist"],
        album=first["album"],
        album_artist=first["album_artist"],
        genre="; ".join(values["genre"]) or None,
        track=number_in(first["track"], r"^\D?(\d{1,4})"),
        disc=number_in(first["disc"], r"^(\d{1,3})"),
        year=number_in(first["year"], r"([12]\d{3})"),
        key=first["key"],
        duration=round(length, 3) if length and 0 < length < 1e6 and not _is_streamed_wav(path) else None,
        exact_duration=getattr(audio.info, "bitrate_mode", None) != mp3.BitrateMode.UNKNOWN
        and type(audio).__name__ not in ("AAC", "AC3")
        if length
        else False,
    )


def number_in(text: str | None, pattern: str) -> int | None:
    found = re.search(pattern, text or "")
    return int(found[1]) or None if found else None


def named_from_path(path: Path, tags: Tags, root: Path | None = None) -> Tags:
    """An untitled file's names from `Artist/Album/03 Title` or `Artist - Title`. Folders count only below `root`."""
    if tags.title:
        return tags
    stem = one_line(readable_path(path.stem))
    stem = stem.replace("_", " ").strip() if " " not in stem else stem
    numbered = re.fullmatch(r"(?:\d-)?(\d{2,3}(?= )|\d{1,3}(?=\s*[-.)]))[\s.)-]+(\D.*)", stem)
    artist, _, title = (numbered[2] if numbered else stem).partition(" - ")
    artist, title = (artist, title) if title and artist else ("", artist or title)
    folders = [one_line(readable_path(part)) for part in path.relative_to(root).parts[:-1]] if root else []
    folders = [name for name in folders if not re.fullmatch(r"(?i)(cd|dis[ck]) ?\d+", name)][-2:]
    if folders and " - " in folders[-1] and len(folders) == 1:
        folders = folders[0].split(" - ", 1)
    artist = artist or (folders[0] if len(folders) == 2 else "")
    guessed: dict[str, Any] = {
        "title": title or path.suffix,
        "artists": tags.artists or [artist] * bool(artist),
        "album": tags.album or (folders[-1] if folders else None),
        "track": tags.track or (int(numbered[1]) if numbered else None),
    }
    return replace(tags, **guessed)


def _sources(path: Path, audio: Any) -> Iterator[Iterator[tuple[str, list[str]]]]:
    """The file's own tags first, then any second kind that mutagen passes over."""
    if audio is not None and audio.tags:
        yield _entries(audio.tags)
    if audio is None or isinstance(audio, mp3.MP3):
        for reader in (id3.ID3, apev2.APEv2)[audio is not None :]:
            try:
                yield _entries(reader(path))
            except Exception:
                continue
    if type(audio).__name__ == "WAVE":
        yield _riff_info(path)


def _entries(tags: Any) -> Iterator[tuple[str, list[str]]]:
    for key, value in tags.items():
        name = key.lower()
        if name not in _WANTED:
            continue
        if isinstance(value, id3.TextFrame):
            texts = [str(text) for text in getattr(value, "genres", None) or value.text]  # type: ignore[attr-defined]
            yield name, [mended(text) for text in texts] if value.encoding == id3.Encoding.LATIN1 else texts  # type: ignore[attr-defined]
        else:
            items = value if isinstance(value, list | apev2.APETextValue) else []
            yield (
                name,
                [
                    item.decode(errors="replace")
                    if isinstance(item, bytes)
                    else str(item[0] if isinstance(item, tuple) else item)
                    for item in items
                ],
            )


def _riff_info(path: Path) -> Iterator[tuple[str, list[str]]]:
    with path.open("rb") as file:
        for name, offset, length in chunks(file, 12, path.stat().st_size):
            if name == b"LIST" and file.read(4) == b"INFO":
                for key, _, size in chunks(file, offset + 4, offset + length):
                    raw = file.read(min(size, 4 * LONGEST_TAG)).partition(b"\0")[0]
                    yield key.decode("latin-1").lower(), [legacy_reading(raw) or raw.decode("cp1252", "replace")]


def _is_streamed_wav(path: Path) -> bool:
    """A WAV written to a pipe claims the greatest length there is."""
    with path.open("rb") as file:
        head = file.read(8)
    return head[:4] == b"RIFF" and head[5:] in (b"\xff\xff\xff", b"\xff\xff\x7f", b"\xf0\xff\x7f")
