"""`novelty`: boundaries where a checkerboard kernel fits the similarity matrix (Foote 2000)."""

from indexer.analysis.arrays import standardised
from indexer.analysis.similarity import even_frames, highest_peaks, novelty, self_similarity, steps_in
from indexer.analysis.stages import Section, Song
from indexer.analysis.structure.labelling import sections_of_boundaries


def find_sections(song: Song, *, half_width: float = 8.0) -> list[Section]:
    """`half_width` is in seconds. Every peak above the curve's mean is a boundary."""
    rows, edges = even_frames(song.features.timbre[:, :13], song.features.duration, 0.25)
    curve = novelty(self_similarity(standardised(rows)), half_width=steps_in(half_width, edges))
    return sections_of_boundaries(highest_peaks(curve, len(curve), steps_in(6, edges), above=curve.mean()), rows, edges)
