"""Makes any method's sections cover the track, with its long silences marked."""

from indexer.analysis.arrays import runs
from indexer.analysis.features import Features
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import Section

SHORTEST_SILENCE = 6.0  # seconds; a shorter one is part of the music around it
SILENT_GROUP = -1


def covering(sections: list[Section], features: Features) -> list[Section]:
    sections = sections or [Section(0, features.duration, 0, "other")]
    starts = [0.0, *(section.start for section in sections[1:]), features.duration]
    whole = [
        section._replace(start=start, end=end)
        for section, start, end in zip(sections, starts, starts[1:], strict=False)
    ]
    for first, last, sounding in runs(features.sounding):
        start, end = first / PITCH_RATE, min(last / PITCH_RATE, features.duration)
        if not sounding and end - start >= SHORTEST_SILENCE:
            # A scrap of a section beside the silence goes with the silence.
            before = [part._replace(end=min(part.end, start)) for part in whole if part.start < start - 1]
            after = [part._replace(start=max(part.start, end)) for part in whole if part.end > end + 1]
            span = before[-1].end if before else 0.0, after[0].start if after else features.duration
            whole = [*before, Section(*span, SILENT_GROUP, "silence"), *after]
    return [section for section in whole if section.end - section.start > 0.002]
