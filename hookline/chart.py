"""An analysis as a chart to read."""

from indexer.record import Analysis
from indexer.text.folding import clock
from indexer.theory.keys import Key
from indexer.theory.sheet import chord_sheet

_BARS_A_LINE = 4
_DOUBTFUL = 0.6


def chart(analysis: Analysis) -> str:
    lines = [" - ".join(filter(None, (analysis.artist, analysis.title))), _facts(analysis)]
    key = Key.parse(analysis.key) if analysis.key else None
    sheet = chord_sheet(analysis)
    width = max(
        (len(" ".join(chord.text for chord in bar.chords)) for passage in sheet for bar in passage.bars), default=0
    )
    for passage in sheet:
        change = f"  (in {passage.key})" if passage.key != key else ""
        lines += ["", f"{clock(passage.start)}-{clock(passage.end)}  {passage.name}  {passage.letter}{change}"]
        bars = [" ".join(chord.text for chord in bar.chords).ljust(min(width, 12)) for bar in passage.bars]
        lines += [f"  | {' | '.join(bars[i : i + _BARS_A_LINE])} |" for i in range(0, len(bars), _BARS_A_LINE)]
    return "\n".join(lines) + "\n"


def _facts(analysis: Analysis) -> str:
    facts = [clock(analysis.duration or 0)]
    if analysis.key:
        doubt = ", unsure" if (analysis.key_confidence or 0) < _DOUBTFUL else ""
        facts.append(f"{analysis.key} ({Key.parse(analysis.key).camelot}{doubt})")
    facts.append(
        f"{analysis.tempo:.0f} bpm in {analysis.metre}"
        if analysis.tempo
        else "no pulse"
        if analysis.sections
        else "too quiet or too short to analyse"
    )
    if analysis.preview:
        facts.append(f"preview {clock(analysis.preview[0])}-{clock(analysis.preview[1])}")
    return ", ".join(facts)
