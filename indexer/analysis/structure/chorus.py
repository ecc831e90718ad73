"""The default chorus method."""

import numpy as np

from indexer.analysis.stages import Chorus, Section, Song
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.cues import Cues
from indexer.analysis.structure.naming import CHORUS
from indexer.analysis.structure.repeats import transposition


def find_chorus(song: Song, sections: list[Section]) -> list[Chorus]:
    return occurrences(song.bars, song.cues, sections)


def occurrences(bars: Bars, cues: Cues, sections: list[Section]) -> list[Chorus]:
    """Each time the chorus is heard. Its sections run together until its opening letter comes round again."""
    spans: list[list[float]] = []
    opening, previous = None, None
    for section in sections:
        if section.name == "chorus" and previous == "chorus" and section.group != opening:
            spans[-1][1] = section.end
        elif section.name == "chorus":
            spans.append([section.start, section.end])
            opening = section.group
        previous = section.name
    runs = [bars.between(*span) for span in spans]
    return [
        Chorus(start, end, float(np.exp(cues.names[run, CHORUS]).mean()), transposition(bars, runs[0], run))
        for (start, end), run in zip(spans, runs, strict=True)
    ]
