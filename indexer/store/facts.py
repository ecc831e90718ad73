"""The plain facts of a track that queries filter and sort by."""

import itertools
import json
import re

from indexer.record import LabelledSpan
from indexer.store.corrections import Record
from indexer.text.folding import folded, words
from indexer.theory.forms import FRAMING, LETTERS, SECTION_NAMES, echoes, lettered
from indexer.theory.keys import Key

SECTION_CODES = dict(zip(SECTION_NAMES, "ivpcbnosx", strict=True))
ECHO_CODES = "0" + LETTERS


def form_sections(record: Record) -> list[LabelledSpan]:
    """The lettered sections that make the form: no intro, outro or silence, and A' is A."""
    framing = [(start, end) for start, end, name in record.get("sections") or [] if name in FRAMING]
    return [
        (start, end, letter.rstrip("'′"))
        for start, end, letter in record.get("form") or []
        if letter not in FRAMING and not any(first <= (start + end) / 2 < last for first, last in framing)
    ]


def named_sections(record: Record) -> list[LabelledSpan]:
    """Without silence, and with a repeated name counted once."""
    merged: list[LabelledSpan] = []
    for start, end, name in record.get("sections") or []:
        if name != "silence":
            merged.append((merged.pop()[0] if merged and merged[-1][2] == name else start, end, name))
    return merged


def choruses_of(record: Record) -> list[list[float]]:
    return record.get("chorus") or [
        [start, end] for start, end, name in record.get("sections") or [] if name == "chorus"
    ]


def key_changes(record: Record) -> list[tuple[int, float, float]]:
    """(semitones up from the tonic before, start, end) of each passage in a new key."""
    keys = [(start, end, Key.parse(name)) for start, end, name in record.get("keys") or []]
    return [
        ((after.tonic - before[2].tonic) % 12, start, end)
        for before, (start, end, after) in itertools.pairwise(keys)
        if after != before[2]
    ]


def form_code(letters: str) -> str:
    return "".join(ECHO_CODES[min(distance, len(LETTERS))] for distance in echoes(letters))


def facts_of(row: Record, record: Record) -> Record:
    """A row of the table `facts`."""
    key = Key.parse(record["key"]) if record.get("key") else None
    letters = lettered(letter for _, _, letter in form_sections(record))
    names, choruses = [name for _, _, name in named_sections(record)], choruses_of(record)
    place = f"{row['disc'] or 0:03}{row['track'] or 0:04}"
    title, artist, album = (
        _sortable(text) for text in (row["title"], row["album_artist"] or row["artist"], row["album"])
    )
    return {
        "id": row["id"],
        "missing": row["missing"],
        "key_index": key and key.index,
        "modulations": sum({1 << shift for shift, _, _ in key_changes(record)}) if key or record.get("keys") else None,
        "tempo": record.get("tempo"),
        "year": row["year"],
        "duration": record.get("duration"),
        "vocals": bool(record["vocals"]) if "vocals" in record else None,
        "choruses": len(choruses) if choruses or names else None,
        "chorus_at": choruses[0][0] if choruses else None,
        "starts": next((name for name in names if name != "intro"), None),
        "section_code": "".join(SECTION_CODES[name] for name in names) or None,
        "form_letters": letters or None,
        "form_code": form_code(letters) or None,
        "added": row["added"],
        "camelot": key and 2 * int(key.camelot[:-1]) - key.minor,
        "by_title": title,
        "by_artist": f"{artist}\t{album[:12]}\t{place}{title[:8]}",
        "by_album": f"{album}\t{artist[:6]}\t{place}",
    }


def words_of(row: Record) -> list[str]:
    """The text index's title, artist, album and genre. `don't` and `AC/DC` are also there as one word."""
    fields = (row["title"], f"{row['artist'] or ''} {row['album_artist'] or ''}", row["album"], row["genre"])
    texts = []
    for text in fields:
        joined = ["".join(words(word)) for word in (text or "").split() if re.search(r"\w\W\w", word)]
        texts.append(" ".join(words(text or "") + joined))
    return texts


def credits_of(row: Record) -> set[tuple[str, str, str, int, str]]:
    """Rows of the table `credits`: each artist, and the album under its owner."""
    artists = json.loads(row["artists"])
    owner = row["album_artist"] or next(iter(artists), "")
    credits = {("artist", folded(name), "", row["id"], name) for name in (*artists, owner) if name}
    return credits | (
        {("album", folded(row["album"]), folded(owner), row["id"], row["album"])} if row["album"] else set()
    )


def _sortable(text: str | None) -> str:
    return folded(text).removeprefix("the ")[:20] if text else "\uffff"
