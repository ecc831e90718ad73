"""Jinja filters: values as the pages show them."""

import json
import os
import re
import zlib
from collections.abc import Callable
from typing import Any

from flask import render_template

from indexer.store.corrections import Record
from indexer.text.folding import clock, one_line, readable_path
from indexer.theory.keys import Key
from indexer.theory.pitch import engraved


def title_of(record: Record) -> str:
    return record.get("title") or one_line(readable_path(os.path.basename(record.get("path") or ""))) or "Untitled"


def length_of(record: Record) -> float:
    """What a timeline spans, also for an imported record with no duration."""
    ends = [spans[-1][1] for name in ("sections", "form", "chords", "keys") if (spans := record.get(name))]
    return record.get("duration") or max(ends, default=0) or 1


def player_data(record: Record) -> str:
    return json.dumps(
        {"title": title_of(record)}
        | {name: record.get(name) for name in ("id", "artist", "album", "duration", "preview")}
    )


def exact_term(name: str, field: str) -> str:
    """The query for one artist or album. Curly quotes would end the term, so such a name is sought by its words."""
    quoted = re.sub("[“”]", " ", name).replace('"', '""')
    return f'{field}:"{quoted}"' if re.search("[“”]", name) else f'{field}:="{quoted}"'


def time_left(seconds: float) -> str:
    if seconds < 90:
        return "about a minute" if seconds > 40 else "under a minute"
    return f"about {seconds / 60:.0f} minutes" if seconds < 5400 else f"about {seconds / 3600:.0f} hours"


def placeholder_cover(record: Record) -> str:
    """A record, in a colour of the album's own."""
    name = record.get("album") or title_of(record)
    hue = zlib.crc32(name.encode()) % 360
    return render_template("cover.svg", hue=hue)


FILTERS: dict[str, Callable[..., Any]] = {
    "clock": lambda seconds: clock(max(seconds or 0, 0)),
    "engraved": lambda name: engraved(str(name)),
    "key": Key.parse,
    "title_of": title_of,
    "length_of": length_of,
    "player_data": player_data,
    "exact_term": exact_term,
    "time_left": time_left,
    "readable": lambda path: one_line(readable_path(os.fspath(path or ""))),
    "percent": lambda part, whole: f"{100 * max(part, 0) / (whole or 1):.2f}%",
    "counted": lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}",
    "section_label": lambda name: {"prechorus": "Pre-chorus", "other": "Section"}.get(name, name.capitalize()),
}
