"""Import and search in a large library made from the Billboard charts: python -m benchmarks.scale CORPUS."""

import functools
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from benchmarks.corpus import Labels, read_annotations
from indexer.previews.cache import RenderCache
from indexer.store.chord_line import chord_line
from indexer.store.database import FILE_NAME, open_reader, snapshot
from indexer.theory.chords import parse_harte
from indexer.theory.keys import Key
from training.charts import key_spans, main_key
from webui.app import create_app
from webui.guard import Access

QUERIES = (
    "", "love", "a", "artist:beatles", "key:Am", "key:~8A bpm:120..128", "key:minor", "modulates:+2",
    'chords:"C G Am F"', 'chords:~"C G Am F"', 'chords:"I V vi IV"', 'chords:"V I"', 'chords:"I V vi IV" in:chorus',
    'only:"G C D Em"', 'only:~"G C D Em"', "form:AABA", "form:~AABA", "form:*AABA*",
    'form:"verse chorus * bridge chorus"',
    "has:bridge", "starts:chorus", "choruses:3..", "year:..1979 sort:-bpm", "sort:random", "like:7",
    '(key:Am OR key:C) -has:bridge chords:"vi IV"',
)  # fmt: skip
WILDCARDS = ('chords:"I ? vi * V"', 'chords:"? * I * ? * V * ?"', 'chords:~"C * G * F * C"')
PAGES = ("/", '/?q=chords:"I V"', "/artists", "/albums", "/trends", "/tracks/7", "/status")


def varied_records(corpus: Path, count: int) -> Iterator[Labels]:
    """Each chart again and again, in other keys and tempos, under numbered titles and artists."""
    charts, rng = read_annotations(corpus, "billboard"), random.Random(0)

    @functools.cache
    def in_key(index: int, shift: int) -> Labels:
        chart = charts[index]
        chords = [
            [start, end, chord.transposed(shift).harte() if (chord := parse_harte(label)) else label]
            for start, end, label in chart["chords"]
        ]
        keys = [[start, end, str(key.transposed(shift))] for start, end, key in key_spans(chart)]
        kept = {
            name: chart.get(name) for name in ("duration", "beats", "downbeats", "form", "sections", "chorus", "metre")
        }
        return kept | {"chords": chords, "keys": keys, "key": str(main_key(chart).transposed(shift))}

    for number in range(count):
        index, round_ = number % len(charts), number // len(charts)
        chart = charts[index]
        yield in_key(index, (round_ * 7 + index) % 12) | {
            "path": f"/music/{round_}/{chart['id']}.mp3",
            "title": f"{chart['title']} {round_}",
            "artist": f"{chart['artist']} {round_ % 20}",
            "album": f"Hits {number // 12}",
            "year": rng.randrange(1958, 2020),
            "tempo": round(chart["tempo"] * rng.uniform(0.9, 1.1), 1),
        }


def _milliseconds(work: Callable[[], object], times: int = 7) -> float:
    taken = []
    for _ in range(times):
        began = time.perf_counter()
        work()
        taken.append(1000 * (time.perf_counter() - began))
    return statistics.median(taken)


def _full_scan(data: Path) -> int:
    """What a chord query would cost with no index: decode every track, and look."""
    pattern = bytes(Key.parse(name).index for name in ("C", "G", "Am", "F"))
    with snapshot(open_reader(data)) as connection:
        return sum(
            pattern in chord_line({"chords": json.loads(chords)})[0].triads
            for (chords,) in connection.execute("SELECT chords FROM analyses")
        )


def _hookline(data: Path, *arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "hookline", *arguments, "--data", str(data)], check=True, capture_output=True)


@click.command()
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--tracks", "sizes", multiple=True, default=[10_000, 100_000], show_default=True)
@click.option("--keep", type=Path, help="Keep the indexes here, and use any that are there.")
def main(corpus: Path, sizes: tuple[int, ...], keep: Path | None) -> None:
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            data, file = (keep or Path(scratch)) / str(size), Path(scratch) / "records.jsonl"
            print(f"{size:,} tracks")
            if not data.exists():
                with file.open("w") as out:
                    out.writelines(json.dumps(record) + "\n" for record in varied_records(corpus, size))
                print(
                    f"  import {_milliseconds(functools.partial(_hookline, data, 'import', str(file)), 1) / 1000:.0f} s"
                )
            print(f"  index {(data / FILE_NAME).stat().st_size / size / 1000:.1f} KB a track")
            client = create_app(data, RenderCache(data / "cache", 0), Access()).test_client()
            for query in QUERIES + WILDCARDS:
                ask = functools.partial(client.get, "/api/search", query_string={"q": query})
                first = _milliseconds(ask, 1)
                print(
                    f"  {_milliseconds(ask):7.1f} ms ({first:4.0f} at first) {ask().get_json()['total']:7} "
                    f"hits  {query}"
                )
            for page in PAGES:
                print(f"  {_milliseconds(functools.partial(client.get, page)):7.1f} ms  page {page}")
            for query in ("love", 'chords:"I V vi IV"'):
                command = functools.partial(_hookline, data, "search", query)
                print(f"  {_milliseconds(command, 3):7.1f} ms  hookline search {query}")
            print(f"  {_milliseconds(functools.partial(_full_scan, data), 1):7.0f} ms  a full scan for four chords")


if __name__ == "__main__":
    main()
