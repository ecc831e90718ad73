"""Whether recordings keep their analysis when shifted, retuned or re-encoded: python -m benchmarks.invariance
FOLDER.
"""

import tempfile
from collections import defaultdict
from pathlib import Path

import click

import hookline
from benchmarks.corpus import Labels, read_folder
from benchmarks.figures import figures_of, means, shown
from indexer.audio import ffmpeg
from indexer.theory.chords import parse_harte
from indexer.theory.keys import Key

# Name -> (how much faster it is played, semitones by which its names should move, suffix)
_CHANGES = {
    "two semitones up": (2 ** (2 / 12), 2, "flac"),
    "A = 432 Hz": (432 / 440, 0, "flac"),
    "as MP3": (1, 0, "mp3"),
}


def _expected(record: Labels, speed: float, semitones: int) -> Labels:
    def moved(label: str) -> str:
        chord = parse_harte(label)
        return chord.transposed(semitones).harte() if chord else label

    def timed(name: str) -> list[list[object]]:
        return [
            [span[0] / speed, span[1] / speed, *(map(moved, span[2:]) if name == "chords" else span[2:])]
            for span in record[name]
        ]

    key, tempo = (
        record["key"] and str(Key.parse(record["key"]).transposed(semitones)),
        record["tempo"] and record["tempo"] * speed,
    )
    return {"key": key, "tempo": tempo} | {name: timed(name) for name in ("chords", "form", "chorus")}


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    rows = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for labels in read_folder(folder):
            original = hookline.analyze(folder / labels["audio"]).to_dict()
            for name, (speed, semitones, suffix) in _CHANGES.items():
                copy, change = (
                    Path(scratch) / f"copy.{suffix}",
                    f"aresample=44100,asetrate={round(44100 * speed)},aresample=44100",
                )
                ffmpeg.run([*ffmpeg.read_command(folder / labels["audio"]), "-af", change, "-y", str(copy)], 600)
                rows[name].append(figures_of(_expected(original, speed, semitones), hookline.analyze(copy).to_dict()))
    for name, figures in rows.items():
        print(f"{folder.name} ({len(figures)}) {name}:  {shown(means(figures))}")


if __name__ == "__main__":
    main()
