"""Scores each preview strategy by Chai's and Kim's criteria: python -m benchmarks.previews FOLDER..."""

import itertools
import time
from collections import defaultdict
from pathlib import Path

import click
import numpy as np

from benchmarks.cache import cached_features
from benchmarks.corpus import PARTS, Labels, labels_at, read_folder
from benchmarks.figures import Figures, inside, means, shown
from indexer.analysis.pipeline import analyse
from indexer.methods import METHODS
from indexer.previews.choice import choose_spans
from indexer.record import Span

_NEAR = 1.5  # seconds


def criteria(labels: Labels, spans: list[Span], duration: float) -> Figures:
    """Those that the labels allow. A phrase is four labelled bars from a section's start."""
    heard = np.concatenate([np.arange(start, end, 0.1) for start, end in spans])
    figures = {"compression": len(heard) / 10 / duration}
    if labels.get("vocals"):
        figures["has_voice"] = inside(labels["vocals"], heard).sum() > 10
    if labels.get("chorus"):
        figures["holds_chorus"] = inside(labels["chorus"], heard).sum() >= 50
    if form := labels.get("form"):
        bars = np.array(labels["downbeats"])
        phrases = np.concatenate([bars[(bars > start - 0.1) & (bars < end - 0.1)][::4] for start, end, _ in form])
        changes = [after[0] for before, after in itertools.pairwise(form) if before[2] != after[2]]
        letters = labels_at(form, np.mean(spans, axis=1))
        figures |= {
            "starts_section": min(abs(span[0] - spans[0][0]) for span in form) <= _NEAR,
            "starts_phrase": np.abs(phrases - spans[0][0]).min() <= _NEAR,
            "holds_transition": any(start + _NEAR < change < end - _NEAR for change in changes for start, end in spans),
            "duplicates": len(letters) - len(set(letters)),
        }
    return figures


@click.command()
@click.argument("folders", nargs=-1, required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--part", type=click.Choice([*PARTS, "all"]), default="test", show_default=True)
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--cache", type=Path, default=".cache", show_default=True)
def main(folders: tuple[Path, ...], part: str, seconds: float, cache: Path) -> None:
    for folder in folders:
        rows = defaultdict(list)
        for labels in read_folder(folder, *(PARTS if part == "all" else [part])):
            features = cached_features(folder / labels["audio"], cache)
            analysis = analyse(features)
            rows["trivial"].append(criteria(labels, [(30, 30 + seconds)], features.duration))
            for strategy in METHODS["preview"]:
                began = time.process_time()
                spans = choose_spans(analysis, strategy, seconds)
                cost = {"cpu_ms": 1000 * (time.process_time() - began)}
                rows[strategy].append(criteria(labels, spans, features.duration) | cost)
        for strategy, figures in rows.items():
            print(f"{folder.name} ({len(figures)}) {strategy}:  {shown(means(figures))}")


if __name__ == "__main__":
    main()
