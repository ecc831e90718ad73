"""Scores the structure stages on Billboard's chroma and labelled bars: python -m benchmarks.billboard CORPUS."""

from pathlib import Path

import click

from benchmarks.corpus import PARTS, Labels, billboard_bars, read_annotations
from benchmarks.figures import figures_of, means, shown
from benchmarks.peers import trivial_answer
from indexer.analysis.structure.bars import Bars
from indexer.analysis.structure.chorus import occurrences
from indexer.analysis.structure.cues import Cues, read_cues
from indexer.analysis.structure.naming import name_sections
from indexer.analysis.structure.segmentation import segment
from indexer.previews.hook import find_hook
from indexer.record import Analysis


def structure_of(labels: Labels, bars: Bars, cues: Cues) -> Labels:
    sections = name_sections(bars, cues, segment(bars, cues))
    sections[0] = sections[0]._replace(start=0.0)
    sections[-1] = sections[-1]._replace(end=labels["duration"])
    choruses = occurrences(bars, cues, sections)
    analysis = Analysis(
        duration=labels["duration"],
        downbeats=bars.edges.tolist(),
        form=[(section.start, section.end, str(section.group)) for section in sections],
        sections=[(section.start, section.end, str(section.name)) for section in sections],
        chorus=[(chorus.start, chorus.end) for chorus in choruses],
        chorus_confidences=[chorus.confidence for chorus in choruses],
    )
    return {name: getattr(analysis, name) for name in ("form", "sections", "chorus")} | {"preview": find_hook(analysis)}


@click.command()
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--part", type=click.Choice(PARTS), default="test", show_default=True)
def main(corpus: Path, part: str) -> None:
    ours, trivial = [], []
    for labels in read_annotations(corpus, "billboard", part):
        bars = billboard_bars(labels)
        ours.append(figures_of(labels, structure_of(labels, bars, read_cues(bars))))
        trivial.append(figures_of(labels, trivial_answer(labels["duration"])))
    for name, rows in (("default", ours), ("trivial", trivial)):
        print(f"billboard ({len(rows)}) {name}:  {shown(means(rows))}")


if __name__ == "__main__":
    main()
