"""Checks a record from outside, field by field. Each check gives the value to store, or raises ValueError."""

import base64
import functools
import json
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from indexer.audio.tags import LONGEST_TAG
from indexer.store.corrections import Record
from indexer.text.folding import one_line
from indexer.theory.chords import parse_harte
from indexer.theory.forms import section_name
from indexer.theory.keys import Key

Check = Callable[[Any], Any]
MOST_ITEMS = 50_000  # in any one list
_MOST_SECTIONS = 2_000
_LATEST = 1e6  # seconds
_NUMBERS = {int, float}
_PARALLEL = {
    "chord_confidences": "chords",
    "chorus_confidences": "chorus",
    "chorus_transpositions": "chorus",
    "section_transpositions": "sections",
}


def _shown(value: Any) -> str:
    return json.dumps(value)[:60]


def text(value: Any) -> str:
    if type(value) not in (str, int, float):
        raise ValueError(f"{_shown(value)} is not text")
    return one_line(str(value))[: 50 * LONGEST_TAG]


def number(low: float, high: float) -> Check:
    def check(value: Any) -> float:
        if type(value) is str and re.fullmatch(r"-?\d{1,12}(\.\d+)?", value.strip()):
            value = float(value)
        if type(value) not in _NUMBERS or not low <= value <= high:
            raise ValueError(f"{_shown(value)} is not a number from {low:,.0f} to {high:,.0f}")
        return float(value)

    return check


def _whole(value: Any) -> int | None:
    """A year or a track number, also as tags write them: "1979-05-01", "2/12"."""
    found = re.fullmatch(r"(\d{1,4})(?:[-/.]\S*)?|", str(value).strip())
    if not found:
        raise ValueError(f"{_shown(value)} is not a whole number")
    return int(found[1] or 0) or None


def _items(value: Any, most: int = MOST_ITEMS) -> list[Any]:
    if type(value) is not list or len(value) > most:
        raise ValueError(f"it must be a list of at most {most:,} items")
    return value


def _numbers(low: float, high: float) -> Check:
    def check(value: Any) -> list[float]:
        items = _items(value)
        if items and not (
            set(map(type, items)) <= _NUMBERS and low <= min(items) and max(items) <= high and math.isfinite(sum(items))
        ):
            return list(map(number(low, high), items))  # the slow way, which names a culprit
        return items

    return check


_times = _numbers(-1, _LATEST)


def _spans(label: Check | None = None, most: int = MOST_ITEMS) -> Check:
    def check(value: Any) -> list[list[Any]]:
        spans, size = _items(value, most), 3 if label else 2
        if not spans:
            return spans
        if set(map(type, spans)) != {list} or set(map(len, spans)) != {size}:
            wrong = next(span for span in spans if type(span) is not list or len(span) != size)
            raise ValueError(f"{_shown(wrong)} is not [start, end{', label' * bool(label)}]")
        starts, ends, *labels = map(list, zip(*spans, strict=True))
        if label and set(map(type, labels[0])) != {str}:
            raise ValueError("each label must be text")
        starts, ends = _times(starts), _times(ends)
        spans = list(map(list, zip(starts, ends, *([map(label, labels[0])] if label else []), strict=True)))
        return _put_in_order(spans) if any(map(operator.gt, starts, ends)) or starts != sorted(starts) else spans

    return check


def _put_in_order(spans: list[list[Any]]) -> list[list[Any]]:
    """Public annotations have a few stray spans that run backwards.

    They cover no time, so nothing is lost with them.
    """
    backwards = [span for span in spans if span[1] < span[0]]
    if len(backwards) > len(spans) / 4:
        raise ValueError(f"{_shown(backwards[0])} ends before it starts")
    return sorted((span for span in spans if span[1] > span[0]), key=lambda span: span[0])


def _key(value: Any) -> str:
    return str(Key.parse(text(value)[:40]))


@functools.lru_cache(maxsize=8192)
def _chord(label: str) -> str:
    parse_harte(label[:60])
    return label


def _sketch(value: Any) -> str:
    if type(value) is not str or len(value) > 100_000 or len(base64.b64decode(value, validate=True)) % 6:
        raise ValueError("it is not a sketch")
    return value


def _preview(value: Any) -> list[float] | None:
    span = _spans()([value])[0] if value else None
    if span and not 0 < span[1] - max(span[0], 0) <= 600:
        raise ValueError("a preview lasts more than 0 and at most 600 seconds")
    return span


TAG_CHECKS: dict[str, Check] = {
    **dict.fromkeys(("title", "artist", "album", "album_artist", "genre", "tag_key"), text),
    **dict.fromkeys(("track", "disc", "year"), _whole),
    "artists": lambda value: [text(name) for name in _items(value, 50)],
}
ANALYSIS_CHECKS: dict[str, Check] = {
    "duration": number(0, _LATEST),
    "key": lambda value: _key(value) if value else None,
    "key_confidence": number(0, 1),
    "keys": _spans(_key, _MOST_SECTIONS),
    "tuning": number(-100, 100),
    "tempo": lambda value: number(0, 2000)(value) or None,
    "metre": text,
    "beats": _times,
    "downbeats": _times,
    "chords": _spans(_chord),
    "chord_confidences": _numbers(0, 1),
    "vocals": _spans(),
    "form": _spans(text, _MOST_SECTIONS),
    "sections": _spans(functools.lru_cache(maxsize=256)(lambda name: section_name(name[:40])), _MOST_SECTIONS),
    "section_transpositions": _numbers(-12, 12),
    "chorus": _spans(most=_MOST_SECTIONS),
    "chorus_confidences": _numbers(0, 1),
    "chorus_transpositions": _numbers(-12, 12),
    "preview": _preview,
    "sound": _numbers(-1000, 1000),
    "sketch": _sketch,
}


def checked(record: Record, checks: dict[str, Check]) -> Record:
    """The fields of `record` that `checks` knows, without nulls."""
    fields = {}
    for name, check in checks.items():
        try:
            if record.get(name) is not None and (value := check(record[name])) is not None:
                fields[name] = value
        except ValueError as error:
            raise ValueError(f'"{name}": {error}') from None
    for name, spans in _PARALLEL.items():
        if fields.get(name) and len(fields[name]) != len(fields.get(spans, [])):
            raise ValueError(f'"{name}" must have one value for each of "{spans}"')
    return fields


def overlaid(old: Record, new: Record) -> Record:
    """`new` over `old`, without what described spans that are now replaced."""
    stale = {name for name, spans in _PARALLEL.items() if spans in new} | (
        {"key_confidence", "keys"} if "key" in new else set()
    )
    return {name: value for name, value in old.items() if name not in stale} | new
