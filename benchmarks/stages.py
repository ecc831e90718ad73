"""The CPU time of each stage, in one warm process: python -m benchmarks.stages FLOOR_SECONDS FILE..."""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from indexer.analysis.harmony.chords import find_chords
from indexer.analysis.harmony.keys import find_keys
from indexer.analysis.hearing import hear
from indexer.analysis.rhythm.tracking import track_rhythm
from indexer.analysis.stages import Song
from indexer.analysis.structure.chorus import find_chorus
from indexer.analysis.structure.naming import name_sections
from indexer.analysis.structure.segmentation import find_sections
from indexer.analysis.voice.detection import find_voice
from indexer.audio.containers import fingerprint
from indexer.audio.decode import mono_blocks
from indexer.audio.tags import read_tags
from indexer.previews.render import render_preview
from indexer.source import Source


def _stages(file: Path) -> Iterator[str]:
    """Does each stage's work, then names it."""
    read_tags(file), fingerprint(file)
    yield "tags and fingerprint"
    blocks = list(mono_blocks(file))
    yield "decode"
    features = hear(blocks)
    yield "spectra"
    _ = features.notes
    yield "harmony: notes network"
    rhythm = track_rhythm(features)
    yield "rhythm"
    chords = find_chords(features, rhythm)
    find_keys(features, rhythm, chords)
    yield "harmony: chroma, chords, keys"
    song = Song(features, rhythm, chords, find_voice(features, rhythm))
    yield "voice"
    find_chorus(song, name_sections(song.bars, song.cues, find_sections(song)))
    yield "structure and chorus"
    render_preview(Source(file), [(30, 50)], {})
    yield "preview"


def _cpu() -> float:
    return time.process_time() + sum(os.times()[2:4])


def main(floor: float, files: list[Path]) -> None:
    spent: Counter[str] = Counter()
    list(_stages(files[0]))
    last = _cpu()
    for stage in (stage for file in files for stage in _stages(file)):
        spent[stage] += round(1000 * (_cpu() - last))
        last = _cpu()
    for stage, milliseconds in spent.items():
        print(f"  {stage:<32}{milliseconds / 1000 / floor:6.2f} x")


if __name__ == "__main__":
    main(float(sys.argv[1]), list(map(Path, sys.argv[2:])))
