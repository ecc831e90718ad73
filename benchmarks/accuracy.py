"""Scores methods and peers on folders of labelled records: python -m benchmarks.accuracy --help."""

import functools
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click

from benchmarks.cache import cached_features, cached_peer
from benchmarks.corpus import PARTS, Labels, read_folder
from benchmarks.figures import Figures, figures_of, means, shown
from benchmarks.peers import PEERS
from indexer.analysis.pipeline import analyse
from indexer.methods import METHODS, Choice
from indexer.theory.keys import Key

_FIELDS = {
    "key": ("key", "keys"),
    "chord": ("chords",),
    "voice": ("vocals",),
    "structure": ("form", "sections", "chorus"),
    "chorus": ("chorus", "preview"),
}
_PUBLISHED = [f"{stage}:{name}" for stage in _FIELDS for name in METHODS[stage] if name != "default"]


def _agreed(answers: list[Labels]) -> Labels:
    if len(answers) == 1:
        return answers[0]
    return {"key": answers[0]["key"]} if len({Key.parse(answer["key"]) for answer in answers}) == 1 else {}


def _score(methods: tuple[str, ...], against: tuple[str, ...], cache: Path, labels: Labels) -> list[Figures]:
    audio = labels["folder"] / labels["audio"]
    features = cached_features(audio, cache)
    truth = _agreed([cached_peer(peer, audio, cache) for peer in against]) if against else labels
    rows = []
    for method in methods:
        stage, _, name = method.partition(":")
        began = time.process_time()
        record = (
            cached_peer(method, audio, cache)
            if method in PEERS
            else analyse(features, Choice(**({stage: name} if name else {}))).to_dict()
        )
        cost = {"cpu_s_a_minute": 60 * (time.process_time() - began) / features.duration} if method not in PEERS else {}
        figures = figures_of(truth, record | {"duration": features.duration}, _FIELDS.get(stage, ()))
        rows.append(figures and figures | cost)
    return rows


@click.command()
@click.argument("folders", nargs=-1, required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(["default", "published", *_PUBLISHED, *PEERS]),
    default=["default"],
)
@click.option("--part", "parts", multiple=True, type=click.Choice([*PARTS, "all"]), default=["test"], show_default=True)
@click.option(
    "--against",
    type=click.Choice(list(PEERS)),
    multiple=True,
    help="Take as labels one peer's answers, or the keys that several agree on.",
)
@click.option("--each", is_flag=True, help="Also print each track's figures.")
@click.option("--cache", type=Path, default=".cache", show_default=True)
def main(
    folders: tuple[Path, ...],
    methods: tuple[str, ...],
    parts: tuple[str, ...],
    against: tuple[str, ...],
    each: bool,
    cache: Path,
) -> None:
    """Each of FOLDERS holds ID.json, whose field `audio` names its file.

    `cpu_s_a_minute` counts every stage after the cached features.
    """
    methods = tuple(name for method in methods for name in (_PUBLISHED if method == "published" else [method]))
    with ProcessPoolExecutor() as pool:
        for folder in folders:
            tracks = read_folder(folder, *(PARTS if "all" in parts else parts))
            scored = list(pool.map(functools.partial(_score, methods, against, cache), tracks))
            for method, rows in zip(methods, zip(*scored, strict=True), strict=False):
                for labels, row in zip(tracks, rows, strict=True) if each else []:
                    print(f"  {labels['id']}  {shown(row)}")
                if any(rows):
                    print(f"{folder.name} ({sum(map(bool, rows))}) {method}:  {shown(means(list(rows)))}", flush=True)


if __name__ == "__main__":
    main()
