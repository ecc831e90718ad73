"""Finds a track's cover, in its tags or its folder, and makes a small JPEG of it."""

import base64
import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mutagen.flac import Picture
from PIL import Image, ImageOps

from indexer.audio.tags import open_tagged

_FRONT = 3
_FOLDER_NAMES = ("cover", "folder", "front", "album", "albumart")
_MOST_PIXELS = 50_000_000
_MOST_BYTES = 40_000_000


def cover_thumbnail(path: Path, size: int) -> bytes | None:
    for picture in _pictures(path):
        with contextlib.suppress(Exception):  # a damaged picture gives way to the next
            image = Image.open(io.BytesIO(picture), formats=("JPEG", "PNG", "WEBP", "GIF", "BMP"))
            if image.width * image.height <= _MOST_PIXELS:
                image.draft("RGB", (size, size))
                out = io.BytesIO()
                ImageOps.fit(image.convert("RGB"), (size, size)).save(out, "JPEG", quality=85)
                return out.getvalue()
    return None


def _pictures(path: Path) -> Iterator[bytes]:
    embedded: list[tuple[int, bytes]] = []
    with contextlib.suppress(Exception):  # as does a damaged tag
        embedded.extend(_embedded(open_tagged(path)))
    yield from (data for _, data in sorted(embedded, key=lambda picture: picture[0] != _FRONT))
    with contextlib.suppress(OSError):
        images = [
            file
            for file in path.parent.iterdir()
            if file.suffix.lower() in (".jpg", ".jpeg", ".png", ".webp") and file.name[0] != "."
        ]
        named = [file for name in (path.stem.lower(), *_FOLDER_NAMES) for file in images if file.stem.lower() == name]
        for file in named or images * (len(images) == 1):
            if file.is_file() and file.stat().st_size <= _MOST_BYTES:
                yield file.read_bytes()


def _embedded(audio: Any) -> Iterator[tuple[int, bytes]]:
    """(picture type, image) in each format's way."""
    yield from ((picture.type, picture.data) for picture in getattr(audio, "pictures", []))
    for key, value in audio.tags.items():
        name = key.lower()
        if name.startswith("apic"):
            yield value.type, value.data
        elif name == "covr":
            yield from ((_FRONT, bytes(cover)) for cover in value)
        elif name == "metadata_block_picture":
            yield from ((picture.type, picture.data) for picture in (Picture(base64.b64decode(text)) for text in value))
        elif name == "wm/picture":
            yield from ((item.value[0], item.value[-int.from_bytes(item.value[1:5], "little") :]) for item in value)
        elif name.startswith("cover art"):
            yield _FRONT * ("front" in name), value.value.partition(b"\0")[2]
