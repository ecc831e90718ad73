"""Renders spans of a track as one MP3: levelled, cross-faded, faded and tagged."""

import io
import warnings
from pathlib import Path

from mutagen import id3

from indexer.audio import ffmpeg
from indexer.errors import AudioError
from indexer.record import Span
from indexer.source import Source

with warnings.catch_warnings(action="ignore"):  # pydub looks for an ffmpeg on PATH; it is given ours below
    from pydub import AudioSegment
    from pydub.exceptions import CouldntEncodeError

LEVEL = -16.0  # dBFS, RMS
_MOST_GAIN = 24.0
_RATE = 44100
_CROSSFADE = 0.3  # seconds, centred on the bar line, so that no time is lost and the beat carries through
_QUICK_MP3 = ["-compression_level", "7"]


def render_preview(source: Source, spans: list[Span], tags: dict[str, str | None]) -> bytes:
    """`tags` may have a title, an artist and an album."""
    sound = AudioSegment.empty()
    for index, (start, end) in enumerate(spans):
        lead, tail = _CROSSFADE / 2 * (index > 0), _CROSSFADE / 2 * (index < len(spans) - 1)
        part = _excerpt(source, max(start - lead, 0), end + tail)
        sound = sound.append(part, crossfade=min(round(1000 * _CROSSFADE), len(sound), len(part))) if index else part
    if len(sound) < 50:
        raise AudioError("there is too little sound for a preview")
    if sound.rms:
        sound = sound.apply_gain(min(LEVEL - sound.dBFS, -1 - sound.max_dBFS, _MOST_GAIN))
    sound = sound.fade_in(min(120, len(sound) // 4)).fade_out(min(1500, len(sound) // 5))
    AudioSegment.converter = ffmpeg.executable()
    out = io.BytesIO()
    try:
        sound.export(out, "mp3", bitrate="128k", parameters=["-nostdin", *_QUICK_MP3])
    except CouldntEncodeError as error:
        raise AudioError("ffmpeg could not encode an MP3: " + str(error).strip().splitlines()[-1]) from None
    frames = id3.ID3()
    for frame, name in ((id3.TIT2, "title"), (id3.TPE1, "artist"), (id3.TALB, "album")):
        if tags.get(name):
            frames.add(frame(encoding=id3.Encoding.UTF8, text=tags[name]))
    frames.save(out)
    return out.getvalue()


def transcode(source: Source, target: Path) -> None:
    """The whole track as an MP3, for a browser that cannot play its file."""
    command = ffmpeg.read_command(source.path, source.start, source.end and source.end - source.start)
    ffmpeg.run(
        [*command, "-ac", "2", "-ar", str(_RATE), "-b:a", "192k", *_QUICK_MP3, "-f", "mp3", "-y", f"file:{target}"], 900
    )


def _excerpt(source: Source, start: float, end: float) -> AudioSegment:
    command = ffmpeg.read_command(source.path, source.start + start, end - start)
    samples = ffmpeg.run([*command, "-af", ffmpeg.IN_BATCHES, "-ac", "2", "-ar", str(_RATE), "-f", "s16le", "-"], 120)
    return AudioSegment(samples, sample_width=2, frame_rate=_RATE, channels=2)
