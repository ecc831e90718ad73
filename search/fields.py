"""Reads each field's value into a term. Each reader raises ValueError with advice."""

import difflib
import functools
import re
from collections.abc import Callable, Iterable

from indexer.theory.forms import SECTION_NAMES, lettered, section_name
from indexer.theory.keys import Key
from indexer.theory.pitch import plain_signs
from search.chord_patterns import read_chords, read_only
from search.tree import Equals, Form, InKeys, Like, Modulates, Node, Order, Range, Sections, Text, Wild

LONGEST_FORM, LONGEST_NEAR_FORM = 48, 16
SORTS = {
    "bpm": "tempo", "tempo": "tempo", "year": "year", "length": "duration", "added": "added", "key": "camelot",
    "title": "by_title", "artist": "by_artist", "album": "by_album", "random": "random",
}  # fmt: skip
_FLAGS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}


def suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower()[:40], list(choices), 1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"


def read_section(value: str) -> str:
    try:
        return section_name(value)
    except ValueError:
        raise ValueError(f"{value[:30]!r} is not a section name; {suggestion(value, SECTION_NAMES)}") from None


def read_order(value: str) -> Order:
    found = re.fullmatch(r"([-+]?)([a-z]+)(?:-(\d{1,9}))?", value.lower())
    if not found or found[2] not in SORTS:
        raise ValueError(f"there is no order {value[:30]!r}; {suggestion(value, SORTS)}")
    return Order(SORTS[found[2]], found[1] == "-", int(found[3]) if found[3] else None)


def _text(field: str, value: str) -> Text:
    exact = value.startswith("=") and len(value) > 1 and field in ("artist", "album")
    return Text(value[exact:], field, exact)


def _key(value: str) -> InKeys:
    name = value.removeprefix("~").strip()
    if name.lower() in ("major", "maj", "minor", "min"):
        return InKeys(frozenset(Key(tonic, name.lower().startswith("min")) for tonic in range(12)))
    try:
        key = Key.parse(name[:40])
    except ValueError:
        raise ValueError(f'{name[:30]!r} is not a key; write it like Am, "F# major", 8A or 1m') from None
    return InKeys(frozenset(key.neighbours if value.startswith("~") else [key]))


def _flag(value: str) -> bool:
    if value.lower() not in _FLAGS:
        raise ValueError(f"{value[:30]!r} is neither yes nor no")
    return _FLAGS[value.lower()]


def _modulates(value: str) -> Modulates:
    if value.lower() in _FLAGS:
        return Modulates(wanted=_flag(value))
    if not re.fullmatch(r"[-+−]?(1[01]|\d)", value):
        raise ValueError(f"{value[:30]!r} is not yes, no, or a number of semitones up to 11, such as +2")
    return Modulates(int(value.replace("−", "-")) % 12)


def _form(value: str) -> Form | Sections:
    joined = re.sub(r"(?i)\b(pre|middle|fade)[\s_‐–-]+(?=chorus|eight|8|out)", r"\1", value.removeprefix("~"))
    words = re.findall(r"[?*]|[^\s,|>→?*\-‐–—]+", joined)
    names = [word for word in words if word not in ("?", "*")]
    if names and any(_looks_like_a_name(word) for word in names):
        if value.startswith("~"):
            raise ValueError("~ goes with letters, as in form:~AABA")
        steps: list[str | Wild] = []
        for word in words[:LONGEST_FORM]:
            step = Wild(word) if word in ("?", "*") else read_section(word)
            steps += [step] * (step is Wild.ONE or step not in steps[-1:])
        if len(words) > LONGEST_FORM or steps.count(Wild.FEW) > 6:
            raise ValueError(f"a form can have {LONGEST_FORM} sections, and 6 of them *")
        return Sections(tuple(steps))
    found = re.fullmatch(r"(\*?)([A-Za-z]+)(\*?)", re.sub("['′’]", "", "".join(words)))
    near = value.startswith("~")
    if not found or (near and "*" in value):
        raise ValueError('write a form like AABA, ~AABA, *AABA* or "verse chorus * bridge"')
    if len(found[2]) > (longest := LONGEST_NEAR_FORM if near else LONGEST_FORM):
        raise ValueError(f"such a form can have {longest} letters")
    # Past Z, our own forms go on in lower case.
    return Form(lettered(found[2] if "Z" in found[2] else found[2].upper()), bool(found[1]), bool(found[3]), near)


def _looks_like_a_name(word: str) -> bool:
    try:
        return bool(section_name(word))
    except ValueError:
        return not word.isupper() and bool(difflib.get_close_matches(word.lower()[:40], SECTION_NAMES, 1, 0.7))


def _range(column: str, example: str, value: str, *, rounding: float = 0.0) -> Range:
    """`a..b`, `a..`, `..b`, `>=a`, `<b`, or one value, which stands for all that round to it."""
    value = re.sub(r"(?<=\d)\s*[-–…]\s*(?=\d)|…", "..", value)
    if column == "year" and (decade := re.fullmatch(r"([12]\d\d)0s", value)):
        return Range(column, int(decade[1]) * 10, int(decade[1]) * 10 + 9)

    def number(text: str) -> float:
        if not re.fullmatch(r"\d{1,6}(:\d\d){0,2}(\.\d{1,6})?", text.strip(), re.ASCII) or (
            ":" in text and column not in ("duration", "chorus_at")
        ):
            raise ValueError(f"{value[:30]!r} is not a number or a range; write it like {example}")
        return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))

    if compared := re.fullmatch(r"([<>])(=?)(.*)", value):
        limit, gap = number(compared[3]), 0 if compared[2] else 1e-6
        return Range(column, limit + gap, None) if compared[1] == ">" else Range(column, None, limit - gap)
    first, dots, last = value.partition("..")
    if not dots or not (first or last):
        return Range(column, number(value) - rounding, number(value) + rounding)
    low, high = (number(text) if text.strip() else None for text in (first, last))
    if low is not None and high is not None and low > high:
        raise ValueError(f"this range runs backwards; write {last}..{first}")
    return Range(column, low, high)


def _like(value: str) -> Like:
    if not re.fullmatch(r"[0-9]{1,15}", value):
        raise ValueError("like: takes a track's id, as in like:12")
    return Like(int(value))


READERS: dict[str, Callable[[str], Node]] = {
    **{field: functools.partial(_text, field) for field in ("artist", "album", "title", "genre")},
    "key": lambda value: _key(plain_signs(value)),
    "modulates": _modulates,
    "chords": read_chords,
    "only": read_only,
    "form": _form,
    "has": lambda value: Sections((read_section(value),)),
    "starts": lambda value: Equals("starts", read_section(value)),
    "choruses": functools.partial(_range, "choruses", "3 or 3.."),
    "chorus-at": functools.partial(_range, "chorus_at", "..30 or 0:45..1:00", rounding=0.5),
    "bpm": functools.partial(_range, "tempo", "120..128", rounding=0.5),
    "year": functools.partial(_range, "year", "1980..1989 or ..1979"),
    "length": functools.partial(_range, "duration", "3:00.. or ..200", rounding=0.5),
    "vocals": lambda value: Equals("vocals", _flag(value)),
    "like": _like,
}
