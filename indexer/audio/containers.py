"""Finds the audio inside a file, apart from its tags, so that a track is known again after a move or a tag edit."""

import hashlib
import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

Range = tuple[int, int]  # offset and length in bytes
_ASF_HEADER = bytes.fromhex("3026b2758e66cf11")


def fingerprint(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        try:
            ranges = list(_audio_ranges(file))
        except (struct.error, ValueError, IndexError, OverflowError):
            ranges = []
        for offset, length in ranges or [(0, _size(file))]:
            file.seek(offset)
            while length > 0 and (block := file.read(min(length, 1 << 20))):
                digest.update(block)
                length -= len(block)
    return digest.hexdigest()[:32]


def is_cut_ogg(path: Path) -> bool:
    """Whether an Ogg file ends inside a page. Ogg declares no length to compare with."""
    with path.open("rb") as file:
        return file.read(4) == b"OggS" and any(offset + length > _size(file) for _, offset, length in _ogg_pages(file))


def chunks(file: BinaryIO, start: int, end: int, order: str = "<") -> Iterator[tuple[bytes, int, int]]:
    """(name, offset, length) of the chunks of a RIFF or AIFF file."""
    for _ in range(1000):
        if start + 8 > end or len(header := _read(file, start, 8)) < 8:
            return
        name, length = struct.unpack(order + "4sI", header)
        yield name, start + 8, length
        start += 8 + length + length % 2


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def _read(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(max(offset, 0))
    return file.read(count)


def _audio_ranges(file: BinaryIO) -> Iterator[Range]:
    start, end = 0, _size(file)
    while (head := _read(file, start, 28)).startswith(b"ID3"):
        start += 10 + sum(byte << 7 * (3 - i) for i, byte in enumerate(head[6:10])) + 10 * bool(head[5] & 0x10)
    if head[:4] in (b"RIFF", b"FORM"):
        for name, offset, length in chunks(file, 12, end, "<" if head[:4] == b"RIFF" else ">"):
            if name in (b"fmt ", b"COMM", b"data", b"SSND"):
                yield offset, length or end - offset
    elif head[:4] == b"OggS":
        # Header pages, which hold the tags, have no position in the sound. Page numbers change with them, so
        # are left out.
        yield from ((offset, length) for position, offset, length in _ogg_pages(file) if position > 0)
    elif head[4:8] == b"ftyp":
        yield from _mp4_media(file, end)
    elif head[:8] == _ASF_HEADER:
        yield int.from_bytes(head[16:24], "little") % (end + 1), end
    elif head[:4] == b"DSD ":
        yield 28, (int.from_bytes(head[20:28], "little") or end) - 28
    else:
        start = _after_flac_metadata(file, start) if head[:4] == b"fLaC" else start
        yield start, _before_trailing_tags(file, end) - start


def _ogg_pages(file: BinaryIO) -> Iterator[tuple[int, int, int]]:
    offset = 0
    while len(header := _read(file, offset, 27)) == 27 and header[:4] == b"OggS":
        length = sum(file.read(header[26]))
        offset += 27 + header[26]
        yield int.from_bytes(header[6:14], "little", signed=True), offset, length
        offset += length


def _mp4_media(file: BinaryIO, end: int) -> Iterator[Range]:
    offset = 0
    while offset + 16 <= end:
        length, name, long_length = struct.unpack(">I4sQ", _read(file, offset, 16))
        length = long_length if length == 1 else length or end - offset
        if name == b"mdat":
            yield offset + 8, length - 8
        offset += max(length, 8)


def _after_flac_metadata(file: BinaryIO, start: int) -> int:
    offset = start + 4
    while True:
        header = _read(file, offset, 4)
        offset += 4 + int.from_bytes(header[1:], "big")
        if header[0] & 0x80:
            return offset


def _before_trailing_tags(file: BinaryIO, end: int) -> int:
    """ID3v1, APEv2 and Lyrics3 tags, in any order."""
    while end > 128:
        tail = _read(file, end - 128, 128)
        if tail[-32:-24] == b"APETAGEX":
            end -= max(int.from_bytes(tail[-20:-16], "little"), 32) + 32 * bool(tail[-9] & 0x80)
        elif tail.endswith(b"LYRICS200"):
            end -= abs(int(tail[-15:-9])) + 15
        elif tail.startswith(b"TAG"):
            end -= 128
        else:
            break
    return end
