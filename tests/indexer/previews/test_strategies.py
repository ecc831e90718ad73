import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.errors import UsageError
from indexer.methods import METHODS
from indexer.previews.choice import choose_spans
from indexer.previews.hook import find_hook
from indexer.record import Analysis
from tests.support import songs

CHORDS = {"I": "C", "A": "C A:min D:min G", "B": "F Bb Eb Ab", "C": "E B F# A", "O": "C"}
NAMES = {"I": "intro", "A": "verse", "B": "chorus", "C": "bridge", "O": "outro"}


def laid_out(letters, bar=2.0):
    """Eight bars to a letter."""
    form = [(8 * bar * i, 8 * bar * (i + 1), letter) for i, letter in enumerate(letters)]
    analysis = Analysis(
        duration=form[-1][1],
        beats=np.arange(0, form[-1][1], bar / 4).tolist(),
        downbeats=np.arange(0, form[-1][1], bar).tolist(),
        chords=[
            (start + bar * i, start + bar * (i + 1), (CHORDS[letter].split() * 8)[i])
            for start, _, letter in form
            for i in range(8)
        ],
        form=form,
        sections=[(start, end, NAMES[letter]) for start, end, letter in form],
        chorus=[(start, end) for start, end, letter in form if letter == "B"],
    )
    return dataclasses.replace(analysis, preview=find_hook(analysis))


@pytest.mark.parametrize(
    ("strategy", "letters", "seconds", "spans"),
    [
        ("default", "IABABCBO", 30, [(32, 62)]),
        ("opening", "IABABCBO", 20, [(0, 20)]),
        ("section-start", "IABABCBO", 20, [(32, 52)]),
        ("transition-1", "IACBBABO", 20, [(70, 90)]),
        ("transition-2", "ICABCABBBO", 20, [(22, 42)]),
        ("transition-3", "IACBBABO", 20, [(38, 58)]),
        ("chorus-phrases", "IABABCBO", 32, [(24, 56)]),
        ("each-section", "IABABCBO", 20, [(0, 4), (16, 20), (32, 36), (80, 84), (112, 116)]),
        ("each-transition", "ABAC", 24, [(12, 20), (28, 36), (44, 52)]),
    ],
)
def test_each_strategy_chooses_as_its_paper_says(strategy, letters, seconds, spans):
    assert choose_spans(laid_out(letters), strategy, seconds) == spans


def test_most_similar_chooses_the_commonest_material():
    [(start, end)] = choose_spans(laid_out("CACBBBBC"), "most-similar", 16)
    assert 48 <= start < end <= 112


def test_vq_holds_repeated_passages_and_no_duplicates():
    found = songs.analysed(songs.POP)
    spans = choose_spans(found, "vq", 24)
    heard = {
        next(part.name for start, end, part in songs.POP.timeline() if start <= time < end)
        for span in spans
        for time in (span[0] + 5, span[1] - 5)
    }
    assert heard == {"verse", "chorus"}


@given(
    st.sampled_from(list(METHODS["preview"])),
    st.text("IABCO", min_size=1, max_size=12),
    st.floats(5, 120),
    st.sampled_from([1.25, 2.0, 3.5]),
)
def test_any_summary_lies_in_the_track_in_order_and_is_about_as_long_as_asked(strategy, letters, seconds, bar):
    analysis = laid_out(letters, bar)
    spans = choose_spans(analysis, strategy, seconds)
    assert all(0 <= start < end <= analysis.duration for start, end in spans)
    assert all(before[1] <= after[0] for before, after in itertools.pairwise(spans))
    assert sum(end - start for start, end in spans) == pytest.approx(min(seconds, analysis.duration), abs=4.01, rel=0.1)


def test_the_preview_takes_in_a_sung_pick_up():
    sung = dataclasses.replace(laid_out("IABO"), vocals=[(16, 29), (31.1, 46)])
    assert find_hook(sung)[0] == 31


def test_without_a_chorus_classical_music_plays_its_opening():
    assert find_hook(laid_out("ICAAAO"), classical=True)[0] == 0
    assert find_hook(laid_out("ICAAAO"))[0] >= 30


@pytest.mark.parametrize(
    ("strategy", "seconds", "advice"),
    [("best", 20, "each-section"), ("vq", 121, "5 to 120"), ("vq", float("nan"), "5 to 120")],
)
def test_a_wrong_request_says_what_is_valid(strategy, seconds, advice):
    with pytest.raises(UsageError, match=advice):
        choose_spans(laid_out("AB"), strategy, seconds)
