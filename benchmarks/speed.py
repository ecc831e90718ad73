"""CPU, memory and start-up, as ratios to bare decoding: python -m benchmarks.speed FOLDER_OF_MUSIC."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import click
import psutil

from benchmarks.usage import Usage, measure
from indexer.audio import ffmpeg
from indexer.audio.tags import read_tags
from indexer.daemon.reconcile import Reconciler
from indexer.daemon.walk import AUDIO_SUFFIXES, Scope, Walker
from indexer.store.store import Store

HOOKLINE = (sys.executable, "-m", "hookline")
PARTS = ("scan", "peers", "lengths", "rescan", "idle")
_PEER = "import sys, pathlib, benchmarks.peers as p; [p.PEERS[sys.argv[1]](pathlib.Path(f)) for f in sys.argv[2:]]"


def _report(name: str, usage: Usage, floor: float) -> None:
    print(
        f"{name:<34}{usage.cpu / floor:6.2f} x  {usage.cpu:7.1f} s CPU  {usage.wall:6.1f} s  {usage.memory:6.0f} MB",
        flush=True,
    )


def _floor(files: list[Path]) -> float:
    return sum(
        measure([ffmpeg.executable(), "-nostdin", "-i", file, "-ac", 1, "-ar", 22050, "-f", "f32le", "-"]).cpu
        for file in files
    )


def _scans(music: Path, scratch: Path, floor: float) -> None:
    one, two = (
        measure([*HOOKLINE, "scan", music, "--data", scratch / f"data{count}", "--workers", count]) for count in (1, 2)
    )
    _report("scan, one worker", one, floor)
    _report("scan, two workers", two, floor)
    print(f"a second worker is {one.wall / two.wall:.2f} times as fast", flush=True)
    stages = [sys.executable, "-m", "benchmarks.stages", str(floor), *map(str, music.iterdir())]
    subprocess.run(stages, check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})


def _peers(files: list[Path]) -> None:
    """Each peer runs once beforehand, so that what it compiles is not counted."""
    for name in (name for name in ("librosa", "madmom") if importlib.util.find_spec(name)):
        command = [sys.executable, "-c", _PEER, name]
        measure([*command, files[0]])
        _report(name, measure([*command, *files]), _floor(files))


def _lengths(files: list[Path], scratch: Path) -> None:
    joined = scratch / "joined.mp3"
    joined.write_bytes(b"".join(file.read_bytes() for file in files))
    for minutes in (4, 40, 119):
        long = scratch / f"{minutes}.mp3"
        ffmpeg.run(
            [
                ffmpeg.executable(),
                "-stream_loop",
                "-1",
                "-i",
                str(joined),
                "-t",
                str(60 * minutes),
                "-c",
                "copy",
                str(long),
            ],
            600,
        )
        _report(f"analyze, {minutes} minutes", measure([*HOOKLINE, "analyze", long, "--json"]), _floor([long]))
        long.unlink()


def _rescans(scratch: Path) -> None:
    """The files are empty and are never analysed: only the look at them is timed."""
    music = scratch / "many"
    for count in (10_000, 100_000):
        for number in range(count):
            file = music / f"artist {number // 50}" / f"album {number // 10}" / f"{number}.flac"
            file.parent.mkdir(parents=True, exist_ok=True)
            if not file.exists():
                file.touch()
        with Store(scratch / "many-data") as store:
            reconciler = Reconciler(store, Walker([os.fsencode(music)], b"/nowhere"), 0)
            list(reconciler.reconcile(Scope(deep={os.fsencode(music)})))
            store.connection.execute("UPDATE tracks SET queued = 0, state = 'analysed'")
        walk = "import os, sys; [os.stat(os.path.join(d, f)) for d, _, fs in os.walk(sys.argv[1]) for f in fs]"
        bare, ours = (
            min(measure(command).wall for _ in range(3))
            for command in (
                [sys.executable, "-c", walk, music],
                [*HOOKLINE, "scan", music, "--data", scratch / "many-data"],
            )
        )
        print(
            f"rescan of {count:,} files: {ours:.2f} s, {ours / bare:.1f} times a bare walk with stat (both "
            "with Python's start)",
            flush=True,
        )


def _idle(file: Path, scratch: Path) -> None:
    music = scratch / "one"
    music.mkdir()
    shutil.copy(file, music)
    began = time.perf_counter()
    with subprocess.Popen(
        [*HOOKLINE, "run", music, "--data", scratch / "one-data", "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as service:
        assert service.stderr
        url = next(word for word in service.stderr.readline().split() if word.startswith("http"))
        urllib.request.urlopen(url).read()
        print(f"the page is up in {time.perf_counter() - began:.2f} s")
        while b'"analysed":1' not in urllib.request.urlopen(f"{url}api/status").read():
            time.sleep(0.1)
        print(f"the first track is analysed in {time.perf_counter() - began:.1f} s")
        time.sleep(20)
        process = psutil.Process(service.pid)
        load = process.cpu_percent(10)
        memory = sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
        print(f"idle: {load:.2f}% of a core, {memory / 1e6:.0f} MB")
        service.terminate()


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(PARTS), default=PARTS)
def main(folder: Path, only: tuple[str, ...]) -> None:
    """The music in FOLDER is first made into 44.1 kHz stereo MP3s at 192 kbit/s."""
    with tempfile.TemporaryDirectory() as name:
        scratch, music = Path(name), Path(name) / "music"
        music.mkdir()
        for source in sorted(file for file in folder.iterdir() if os.fsencode(file).lower().endswith(AUDIO_SUFFIXES)):
            ffmpeg.run(
                [
                    *ffmpeg.read_command(source),
                    "-ar",
                    "44100",
                    "-ac",
                    "2",
                    "-b:a",
                    "192k",
                    "-compression_level",
                    "7",
                    str(music / f"{source.stem}.mp3"),
                ],
                600,
            )
        files = sorted(music.iterdir())
        floor, minutes = _floor(files), sum(read_tags(file).duration or 0 for file in files) / 60
        print(
            f"{len(files)} files, {minutes:.0f} minutes; decoding them takes {floor:.1f} s CPU, {floor / minutes:.3f} "
            "s a minute",
            flush=True,
        )
        parts = {
            "scan": lambda: _scans(music, scratch, floor),
            "peers": lambda: _peers(files[:3]),
            "lengths": lambda: _lengths(files, scratch),
            "rescan": lambda: _rescans(scratch),
            "idle": lambda: _idle(files[0], scratch),
        }
        for part in only:
            parts[part]()


if __name__ == "__main__":
    main()
