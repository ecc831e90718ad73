"""Text for showing, and text for comparing."""

import os
import re
import unicodedata

from indexer.text.legacy import legacy_reading

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ð": "d", "đ": "d", "þ": "th", "ł": "l", "ı": "i", "ħ": "h"}
)
_ACCENTS = re.compile("[\u0300-\u036f]")
# Scripts written without spaces: each character is a word of its own.
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff"
_WORD = re.compile(f"[{_UNSPACED}]|[^\\W_{_UNSPACED}]+")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")


def folded(text: str) -> str:
    """Without case or accents."""
    if text.isascii():
        return text.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", _CONTROLS.sub(" ", text)).casefold())
    return unicodedata.normalize("NFC", bare.translate(_PLAIN_LETTERS))


def words(text: str) -> list[str]:
    return _WORD.findall(folded(text))


def one_line(text: str) -> str:
    """Safe to put in a terminal, a header or a playlist."""
    return unicodedata.normalize("NFC", _CONTROLS.sub(" ", text)).strip()


def readable_path(path: bytes | str) -> str:
    """A file's name for people, even where it is not UTF-8."""
    parts = os.fsencode(path).split(b"/")
    return "/".join(legacy_reading(part) or part.decode("cp1252", "replace") for part in parts)


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"
