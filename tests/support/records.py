"""Records written by hand, and indexes made of them."""

import json

from indexer.exchange.importing import import_lines
from indexer.store.store import Store


def spans(labels, seconds):
    return [[i * seconds, (i + 1) * seconds, label] for i, label in enumerate(labels.split())]


def record(title, chords="", names="", letters="", **fields):
    """Chords last 2 s and sections 8 s."""
    timed = {"chords": spans(chords, 2), "sections": spans(names, 8), "form": spans(" ".join(letters), 8)}
    duration = max((found[-1][1] for found in timed.values() if found), default=60)
    return (
        {"title": title, "path": f"/music/{title}.mp3", "duration": duration}
        | {name: found for name, found in timed.items() if found}
        | fields
    )


def fill(data, records):
    with Store(data) as store:
        import_lines(store, enumerate(map(json.dumps, records), 1), "records")
    return data


LIBRARY = [
    record(
        "Jóga", "C G A:min F C G A:min F D:min G C C:7", "verse chorus chorus", "ABB",
        artist="Björk", album="Homogenic", genre="Electronic", year=1997, key="C major", tempo=124, vocals=[[1, 9]],
    ),
    record(
        "Don't Stop", "E:min C G D E:min C G D/3 B:7 E:min A:min B",
        "intro verse chorus verse chorus bridge chorus outro", "IABABCBO",
        artist="AC/DC", album="Live", genre="Rock", year=1979, key="E minor", tempo=140, vocals=[[8, 50]],
    ),
    record(
        "角落之歌", "C:min7 F:7 Bb:maj7 A:dim Bb G:min", "verse verse bridge verse", "BBAB",
        artist="苏云", year=2004, key="Bb major", tempo=72, vocals=[],
    ),
    record(
        "Lift", "G C D G G D E:min C A D E A", "chorus verse chorus", "ABA", artist="!!!", year=1985, duration=200,
        key="G major", keys=[[0, 16, "G major"], [16, 200, "A major"]], tempo=128, vocals=[[0, 24]],
    ),
    record("Campfire", "G C D G E:min C D:7 G", artist="Simon & Garfunkel", key="G major", tempo=96),
    record("Nocturne", "A:min F C G A:min E", key="A minor"),
]  # fmt: skip
