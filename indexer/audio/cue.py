"""Cue sheets: one file that holds a whole album becomes its tracks."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

from indexer.audio.tags import LONGEST_TAG, Tags, number_in
from indexer.text.files import lenient_lines
from indexer.text.folding import folded, one_line, readable_path

LARGEST_SHEET = 1_000_000  # bytes
_FRAMES_A_SECOND = 75


@dataclass
class CueTrack:
    number: int
    file: str = ""
    start: float | None = None
    fields: dict[str, str] = field(default_factory=dict)


@dataclass
class CueSheet:
    fields: dict[str, str] = field(default_factory=dict)
    tracks: list[CueTrack] = field(default_factory=list)


@dataclass(frozen=True)
class Cut:
    """A track's place in its file; the default is all of it."""

    part: int = 0
    start: float = 0.0
    end: float | None = None


def parse_cue(raw: bytes) -> CueSheet:
    """The sheet's audio tracks. Lines that make no sense are passed over, as players do."""
    sheet, file, track = CueSheet(), "", None
    for line in lenient_lines(raw):
        found = re.match(r"(?i)\s*(?:REM\s+(?=DATE|GENRE|DISCNUMBER))?([a-z]+)\s*(.*)", line[: 4 * LONGEST_TAG])
        command, rest = (found[1].upper(), found[2].strip()) if found else ("", "")
        if command == "FILE":
            file = _unquoted(re.sub(r"(?i)\s(WAVE|MP3|AIFF|FLAC|APE|BINARY|MOTOROLA)$", "", rest))
        elif command == "TRACK":
            track = CueTrack(number_in(rest, r"^(\d{1,3})") or len(sheet.tracks) + 1)
            sheet.tracks += [track] * ("MODE" not in rest.upper())
        elif command == "INDEX" and track and (time := re.fullmatch(r"0*1\s+(\d{1,5}):(\d\d?)[:.](\d\d?)", rest)):
            track.file, track.start = file, round(60 * int(time[1]) + int(time[2]) + int(time[3]) / _FRAMES_A_SECOND, 3)
        elif command in ("TITLE", "PERFORMER", "DATE", "GENRE", "DISCNUMBER"):
            (track or sheet).fields[command] = _unquoted(rest)
    sheet.tracks = [track for track in sheet.tracks if track.start is not None]
    return sheet


def cut_by_sheets(audio: Path, tags: Tags, sheets: list[Path]) -> list[tuple[Cut, Tags]]:
    """The tracks that one of the sheets finds in a file; none, if no sheet parts it."""
    for path in sorted(sheets, key=lambda path: _stem(path.name) != _stem(audio.name)):
        try:
            sheet = parse_cue(path.read_bytes() if path.stat().st_size <= LARGEST_SHEET else b"")
        except OSError:
            continue
        # Rips are often re-encoded or renamed while the sheet still names the old file.
        tracks = [track for track in sheet.tracks if _stem(track.file) == _stem(audio.name)]
        if (
            not tracks
            and len({track.file for track in sheet.tracks}) == 1
            and _stem(audio.name) in (_stem(path.name), _stem(path.stem))
        ):
            tracks = sheet.tracks
        starts = {track.start or 0.0: track for track in tracks if (track.start or 0) < (tags.duration or 1e9)}
        if len(starts) > 1:
            times = sorted(starts)
            cuts = [
                Cut(part, start, end)
                for part, (start, end) in enumerate(zip(times, [*times[1:], None], strict=True), 1)
            ]
            return [(cut, _tags_of(sheet, starts[cut.start], cut, tags)) for cut in cuts]
    return []


def _tags_of(sheet: CueSheet, track: CueTrack, cut: Cut, tags: Tags) -> Tags:
    performer, end = track.fields.get("PERFORMER") or sheet.fields.get("PERFORMER"), cut.end or tags.duration
    return replace(
        tags,
        title=track.fields.get("TITLE") or f"Track {track.number}",
        artists=[performer] if performer else tags.artists,
        album=sheet.fields.get("TITLE") or tags.album or tags.title,
        album_artist=sheet.fields.get("PERFORMER") or tags.album_artist,
        genre=sheet.fields.get("GENRE") or tags.genre,
        year=number_in(sheet.fields.get("DATE"), r"([12]\d{3})") or tags.year,
        disc=number_in(sheet.fields.get("DISCNUMBER"), r"(\d{1,3})") or tags.disc,
        track=track.number,
        key=None,
        duration=end and round(end - cut.start, 3),
    )


def _unquoted(text: str) -> str:
    text = one_line(text)
    return (text[1:-1] if len(text) > 1 and text[0] in '"“' and text[-1] in '"”' else text).strip()[:LONGEST_TAG]


def _stem(name: str) -> str:
    return folded(PureWindowsPath(readable_path(name)).stem)
