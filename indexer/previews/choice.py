"""Chooses a preview's spans by a strategy's name."""

from indexer.errors import AudioError, UsageError
from indexer.methods import check_method, load_method
from indexer.record import Analysis, Span

SHORTEST, USUAL, LONGEST = 5.0, 20.0, 120.0  # seconds


def check_request(strategy: str, seconds: float) -> None:
    check_method("preview", strategy)
    if not SHORTEST <= seconds <= LONGEST:
        raise UsageError(f"a preview lasts from {SHORTEST:.0f} to {LONGEST:.0f} seconds, not {seconds:g}")


def choose_spans(analysis: Analysis, strategy: str = "default", seconds: float = USUAL) -> list[Span]:
    """Reads the record only. A track that is not analysed, or is shorter than `seconds`, plays from its start."""
    check_request(strategy, seconds)
    if analysis.duration == 0:
        raise AudioError("there is too little sound for a preview")
    if analysis.preview and (strategy, seconds) == ("default", USUAL):
        return [analysis.preview]
    if not analysis.duration or analysis.duration <= seconds or not (analysis.sections or analysis.form):
        return [(0.0, min(analysis.duration or seconds, seconds))]
    spans: list[Span] = load_method("preview", strategy)(analysis, seconds)
    return spans
