"""The analysis record. Times are in seconds; what is unknown is None or empty."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

Span = tuple[float, float]
LabelledSpan = tuple[float, float, str]

# Raise this when results change: tracks analysed by an older version are then analysed again.
ANALYSER_VERSION = 1
LONGEST_TRACK = 2 * 3600.0


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What Hookline knows of one piece of music. docs/interfaces.md describes each field."""

    path: str | None = None
    title: str | None = None
    artist: str | None = None
    duration: float | None = None
    key: str | None = None
    key_confidence: float | None = None
    keys: list[LabelledSpan] = field(default_factory=list)
    tuning: float | None = None
    tempo: float | None = None
    metre: str | None = None
    beats: list[float] = field(default_factory=list)
    downbeats: list[float] = field(default_factory=list)
    chords: list[LabelledSpan] = field(default_factory=list)
    chord_confidences: list[float] = field(default_factory=list)
    vocals: list[Span] = field(default_factory=list)
    form: list[LabelledSpan] = field(default_factory=list)
    sections: list[LabelledSpan] = field(default_factory=list)
    section_transpositions: list[int] = field(default_factory=list)
    chorus: list[Span] = field(default_factory=list)
    chorus_confidences: list[float] = field(default_factory=list)
    chorus_transpositions: list[int] = field(default_factory=list)
    preview: Span | None = None
    sound: list[float] = field(default_factory=list)
    sketch: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON holds it."""
        return {item.name: _plain(getattr(self, item.name)) for item in dataclasses.fields(self)}


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [list(item) if isinstance(item, tuple) else item for item in value]
    return value


FIELDS = tuple(item.name for item in dataclasses.fields(Analysis))
SPAN_FIELDS = ("keys", "chords", "vocals", "form", "sections", "chorus")


def typed_fields(values: dict[str, Any]) -> dict[str, Any]:
    """The fields of a trusted JSON record that Analysis has, with spans as tuples."""
    known = {name: values[name] for name in FIELDS if values.get(name) is not None}
    known |= {name: [tuple(span) for span in known[name]] for name in SPAN_FIELDS if name in known}
    return known | ({"preview": tuple(known["preview"])} if "preview" in known else {})
