"""The one place where text files are decoded."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from indexer.errors import HooklineError
from indexer.text.legacy import legacy_reading

LONGEST_LINE = 8_000_000  # characters
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def _encoding_of(head: bytes) -> str:
    """By the byte-order mark, or the zeros that UTF-16 puts beside plain letters."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    return "utf-16-be" if head[:1] == b"\0" else "utf-16-le" if head[1:2] == b"\0" else "utf-8"


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines of a Unicode file, gzipped or not, without their endings.

    A legacy code page is refused, not guessed.
    """
    number = 0
    try:
        with path.open("rb") as file:
            stream: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            encoding = _encoding_of(stream.peek(4)[:4])
            with io.TextIOWrapper(stream, encoding, "surrogateescape" if encoding == "utf-8" else "strict") as text:
                while line := text.readline(LONGEST_LINE + 1):
                    number += 1
                    if len(line) > LONGEST_LINE:
                        raise HooklineError(f"{path}, line {number}: it is longer than {LONGEST_LINE:,} characters")
                    if not line.isascii():
                        line.encode()  # raises on the bytes that were escaped above
                    yield number, line.lstrip("\ufeff").rstrip("\n\x1a")
    except UnicodeError:
        raise HooklineError(
            f"{path}, line {max(number, 1)}: this is not UTF-8 or UTF-16 text; save the file as UTF-8"
        ) from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise HooklineError(f"{path}, line {number + 1}: the gzip data is cut short or damaged") from None
    except OSError as error:
        raise HooklineError(f"{path} cannot be read: {error.strerror}") from None


def lenient_lines(raw: bytes) -> list[str]:
    """The lines of a file that nobody is at hand to mend, such as a cue sheet, in its likeliest encoding."""
    encoding = _encoding_of(raw[:4])
    if encoding == "utf-8" and not raw.startswith(codecs.BOM_UTF8):
        text = legacy_reading(raw) or raw.decode("cp1252", "replace")
    else:
        text = raw.decode(encoding, "replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
