"""A listener's corrections: stored apart from the analysis, and laid over it whenever it is read."""

from dataclasses import dataclass
from typing import Any

from indexer.errors import UsageError
from indexer.record import Analysis, typed_fields
from indexer.theory.chords import parse_harte
from indexer.theory.forms import section_name
from indexer.theory.keys import Key

Record = dict[str, Any]


@dataclass(frozen=True)
class Correction:
    """A `key`; a new name for the `section` that holds the time `at`; or the `preview`'s start."""

    kind: str
    at: float
    value: str

    @classmethod
    def checked(cls, kind: object, at: object, value: object, duration: float | None) -> "Correction":
        """Raises UsageError unless the parts make sense."""
        try:
            if kind == "key":
                return cls("key", 0, str(Key.parse(str(value)[:40])))
            if kind == "section":
                return cls("section", _time(at, duration), section_name(str(value)[:40]))
            if kind == "preview":
                return cls("preview", 0, str(_time(value, duration and duration - 1)))
        except ValueError as error:
            raise UsageError(str(error)) from None
        raise UsageError("a correction's kind is key, section or preview")


def _time(value: Any, duration: float | None) -> float:
    try:
        if 0 <= float(value) < (duration or 1e6):
            return round(float(value), 3)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{str(value)[:40]!r} is not a time in this track")


def corrected(record: Record, corrections: list[Correction]) -> Record:
    """The record as its listener would have it."""
    record = dict(record)
    for correction in sorted(corrections, key=lambda correction: correction.kind == "preview"):
        if correction.kind == "key":
            _set_key(record, Key.parse(correction.value))
        elif correction.kind == "section":
            _rename_section(record, correction.at, correction.value)
        else:
            from indexer.previews.hook import preview_from

            if float(correction.value) < (record.get("duration") or 0):
                record["preview"] = list(preview_from(Analysis(**typed_fields(record)), float(correction.value)))
    return record


def _set_key(record: Record, key: Key) -> None:
    """Passages in the old main key take the new one. Others stay, as the lift of a last chorus still is one."""
    old = record.get("key") and Key.parse(record["key"])
    spans: list[list[Any]] = []
    for start, end, name in record.get("keys") or (
        [[0, record["duration"], str(key)]] if record.get("duration") else []
    ):
        local = Key.parse(name)
        if old and key == old.relative and local.minor == old.minor:
            local = local.relative
        elif local == old:
            local = key
        if spans and spans[-1][2] == str(local):
            start = spans.pop()[0]
        spans.append([start, end, str(local)])
    record.update(key=str(key), key_confidence=1.0, keys=spans)
    if record.get("chords"):
        record["chords"] = [
            [start, end, _respelled(label, next((span[2] for span in spans if start < span[1]), str(key)))]
            for start, end, label in record["chords"]
        ]


def _respelled(label: str, key: str) -> str:
    chord = parse_harte(label)
    return f"{Key.parse(key).spell(chord.root)}:{label.partition(':')[2]}" if chord and ":" in label else label


def _rename_section(record: Record, at: float, name: str) -> None:
    sections = [list(section) for section in record.get("sections") or []]
    index = next((i for i, (start, end, _) in enumerate(sections) if start <= at < end), None)
    if index is None:
        return
    start, end, old = sections[index]
    spans = record.get("chorus") or [section[:2] for section in sections if section[2] == "chorus"]
    sections[index][2] = name
    record["sections"] = sections
    if (old == "chorus") == (name == "chorus"):
        return
    sure, shifts = (
        record.get("chorus_confidences") or [1.0] * len(spans),
        record.get("chorus_transpositions") or [0] * len(spans),
    )
    choruses = [(start, end, 1.0, 0)] if name == "chorus" else []
    for (first, last), confidence, shift in zip(spans, sure, shifts, strict=True):
        pieces = ((first, min(last, start)), (max(first, end), last))
        choruses += [(*piece, confidence, shift) for piece in pieces if piece[1] - piece[0] > 0.5]
    choruses.sort()
    record.update(
        chorus=[list(chorus[:2]) for chorus in choruses],
        chorus_confidences=[chorus[2] for chorus in choruses],
        chorus_transpositions=[chorus[3] for chorus in choruses],
    )
    from indexer.previews.hook import find_hook

    record["preview"] = list(find_hook(Analysis(**typed_fields(record))))
