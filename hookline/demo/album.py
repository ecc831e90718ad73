"""The demo's songs, written as tagged MP3s with covers."""

import colorsys
import io
import subprocess
import threading
from pathlib import Path

from mutagen import id3
from PIL import Image, ImageDraw

from hookline.demo.synth import RATE, Section, Song, perform
from indexer.analysis.arrays import Array
from indexer.audio import ffmpeg
from indexer.theory.keys import Key


def pop_form(verse: str, chorus: str, bridge: str, *, lift: int = 0) -> tuple[Section, ...]:
    opening = " ".join(verse.split()[:4])
    round_ = (Section("verse", verse), Section("chorus", chorus))
    ending = (Section("bridge", bridge), Section("chorus", chorus, lift))
    return (
        Section("intro", opening),
        *round_,
        *round_,
        *ending,
        Section("outro", " ".join([*chorus.split()[:3], chorus.split()[0]]), lift),
    )


SONGS = (
    Song(
        "Four Chords and the Truth",
        "C major",
        120,
        pop_form("I iii IV I ii V I V", "I V vi IV I V vi IV", "ii iii IV IV ii iii V V"),
    ),
    Song(
        "Up a Tone",
        "G major",
        104,
        pop_form("I vi IV V I vi ii V", "IV V I vi IV V I I", "vi iii IV I vi iii ii V", lift=2),
    ),
    Song(
        "Night Bus", "A minor", 126, pop_form("i i iv iv i i V V", "i VI III VII i VI III VII", "iv v VI VI iv v V V")
    ),
    Song(
        "Kitchen Waltz",
        "F major",
        138,
        pop_form("I I IV I I vi ii V", "IV V I vi IV V I I", "vi vi ii ii IV IV V V"),
        beats_a_bar=3,
    ),
    Song(
        "Down to the Sea",
        "D minor",
        96,
        pop_form("i i VII VII VI VI V V", "i VII VI V i VII VI V", "iv iv i i iv iv V V"),
    ),
    Song(
        "Sunday Best",
        "Eb major",
        112,
        pop_form("I ii iii IV I ii V V", "I vi IV V I vi IV V", "IV IV iii vi ii ii V V", lift=1),
    ),
    Song(
        "Open Road", "E major", 148, pop_form("I I bVII IV I I bVII IV", "I V vi IV I V IV IV", "vi V IV IV vi V II V")
    ),
)


def write_album(folder: Path, stop: threading.Event) -> None:
    for number, song in enumerate(SONGS, 1):
        file = folder / f"{number:02} {song.title}.mp3"
        if not file.exists() and not stop.is_set():
            partial = file.with_suffix(".partial")
            write_audio(perform(song), partial, "-f", "mp3", "-b:a", "96k")
            tags = id3.ID3()
            for frame, text in (
                (id3.TIT2, song.title),
                (id3.TPE1, "Hookline"),
                (id3.TALB, "Demo Tape"),
                (id3.TRCK, str(number)),
            ):
                tags.add(frame(encoding=id3.Encoding.UTF8, text=text))
            tags.add(id3.APIC(mime="image/png", type=id3.PictureType.COVER_FRONT, data=_cover(song)))
            tags.save(partial)
            partial.replace(file)


def write_audio(samples: Array, file: Path, *options: str) -> None:
    """Encodes mono float32 samples at RATE; `options` are ffmpeg's."""
    command = [
        ffmpeg.executable(),
        "-v",
        "error",
        "-y",
        "-f",
        "f32le",
        "-ar",
        str(RATE),
        "-ac",
        "1",
        "-i",
        "-",
        *options,
        f"file:{file}",
    ]
    # In a session of its own, so that Ctrl-C lets it finish.
    subprocess.run(command, input=samples.astype("<f4").tobytes(), check=True, start_new_session=True)


def _cover(song: Song) -> bytes:
    """Rings in the hue of the song's key, one for each chord of its chorus."""
    hue, size = Key.parse(song.key).sharps / 12, 720

    def colour(turn: float, lightness: float) -> tuple[int, ...]:
        return tuple(round(255 * part) for part in colorsys.hls_to_rgb((hue + turn) % 1, lightness, 0.62))

    cover = Image.new("RGB", (size, size), colour(0, 0.2))
    x, y = size * (0.25 + song.tempo % 7 / 12), size * (0.3 + song.tempo % 5 / 9)
    for ring, chord in enumerate(song.chords(song.sections[2])[:6]):
        ImageDraw.Draw(cover).circle((x, y), size * (0.74 - 0.12 * ring), colour(chord.root / 90, 0.32 + 0.09 * ring))
    out = io.BytesIO()
    cover.reduce(2).save(out, "PNG")
    return out.getvalue()
