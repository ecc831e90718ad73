"""Fits the shipped weights: python -m training CORPUS RENDERS [MODEL...]. See docs/models.md."""

import multiprocessing
import os
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click

CLIPS = 1400
# A model may use those of earlier rounds. Each is fitted on one thread: more gain little on networks this small.
ROUNDS = (("notes", "priors"), ("pulse", "layout", "progression", "singing"), ("tonality", "published"))
MODELS = [name for names in ROUNDS for name in names]


@click.command()
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("renders", type=click.Path(exists=True, path_type=Path))
@click.argument("models", nargs=-1, type=click.Choice(MODELS))
@click.option("--cache", type=Path, default=".cache", show_default=True, help="For the clips and spectra; 3 GB.")
@click.option("--sounds", type=Path, default="/usr/share/sounds", show_default=True, help="Holds the soundfonts.")
def main(corpus: Path, renders: Path, models: tuple[str, ...], cache: Path, sounds: Path) -> None:
    """Fit the named MODELS, or all, from the labelled CORPUS and the RENDERS of its MIDI sets."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    from training.clips import render_clips
    from training.material import Material

    render_clips(corpus, sounds, cache / "clips", CLIPS)
    for names in ROUNDS:
        with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
            fitters = [
                pkgutil.resolve_name(f"training.fit_{name}:fit_{name}") for name in names if name in (models or MODELS)
            ]
            for fitting in [pool.submit(fitter, Material(corpus, renders, cache)) for fitter in fitters]:
                fitting.result()


if __name__ == "__main__":
    main()
