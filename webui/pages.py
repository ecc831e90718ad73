"""The pages."""

import contextlib
import random
import time

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.record import Analysis, typed_fields
from indexer.store.reading import count_states, read_notice, read_status
from indexer.theory.forms import SECTION_NAMES
from indexer.theory.keys import Key
from indexer.theory.sheet import chord_sheet
from search import trends
from search.deadline import Deadline
from search.engine import find, find_near
from search.errors import QueryError
from search.parser import LONGEST_QUERY
from webui.api import MOST_FAILURES
from webui.builders import EditableQuery, builders
from webui.context import connection, services, track_or_404, whole_number

blueprint = Blueprint("pages", __name__)
PAGE, CARDS = 50, 96
_QUICK = 0.3  # seconds; after a slower search the builders go without counts
_SUMMARIES = {
    "default": "From the chorus",
    "chorus-phrases": "Around the chorus",
    "each-section": "A taste of each section",
    "each-transition": "Each change of section",
    "vq": "The most repeated passages",
    "most-similar": "The most typical passage",
    "section-start": "The commonest section",
    "transition-1": "Between the commonest sections",
    "transition-2": "The commonest transition",
    "transition-3": "Into the commonest section",
    "opening": "The opening",
}


@blueprint.get("/")
def library() -> ResponseReturnValue:
    text, offset = request.args.get("q", "").strip(), whole_number("offset", 0)
    query = EditableQuery(text if len(text) <= LONGEST_QUERY else "")
    if query.value("sort") == "random":  # a seed keeps the shuffle from page to page
        return redirect(url_for(".library", q=query.with_value("sort", f"random-{random.randrange(1000)}")))
    deadline, began = Deadline(), time.monotonic()
    total, rows, near, error = 0, [], [], None
    try:
        found = find(connection(), text, PAGE, offset, deadline)
        total, rows = found.total, list(found.rows(connection()))
        near = list(find_near(connection(), found, 12, deadline).rows(connection()))
    except QueryError as wrong:
        error = wrong
    with_counts = not error and time.monotonic() - began < _QUICK
    page = render_template(
        "library.html",
        q=text, query=query, error=error, total=total, rows=rows, near=near, offset=offset, page_size=PAGE,
        counts=count_states(connection()), music=services().music,
        **builders(connection(), query, by_name="names" in request.args, with_counts=with_counts),
    )  # fmt: skip
    return page, 400 if error else 200


@blueprint.get("/tracks/<int:track_id>")
def track(track_id: int) -> str:
    stored, numerals, transpose = (
        track_or_404(track_id),
        "numerals" in request.args,
        whole_number("transpose", 0, low=-11, high=11),
    )
    record, similar = stored.record, []
    with contextlib.suppress(QueryError):  # it is not analysed yet
        similar = [row for _, row in find(connection(), f"like:{track_id}", 6).rows(connection())]
    return render_template(
        "track.html",
        track=stored, record=record, similar=similar, numerals=numerals, transpose=transpose, summaries=_SUMMARIES,
        sheet=chord_sheet(Analysis(**typed_fields(record)), numerals=numerals, transpose=transpose),
        all_keys=sorted(map(Key.from_index, range(24))), section_names=SECTION_NAMES,
    )  # fmt: skip


@blueprint.get("/<any(artists, albums):kind>")
def browse(kind: str) -> str:
    start, offset = request.args.get("from", "")[:100], whole_number("offset", 0)
    cards = trends.credited(connection(), kind.removesuffix("s"), start, CARDS + 1, offset)
    return render_template(
        "browse.html",
        kind=kind,
        cards=cards[:CARDS],
        more=len(cards) > CARDS,
        start=start,
        offset=offset,
        page_size=CARDS,
    )


@blueprint.get("/trends")
def library_trends() -> str:
    keys = sorted((row for row in trends.key_counts(connection()) if row["tracks"]), key=lambda row: -row["tracks"])
    return render_template(
        "trends.html",
        progressions=trends.common_progressions(connection(), 12),
        forms=trends.common_forms(connection(), 12),
        keys=keys[:12],
    )


@blueprint.get("/status")
def status() -> str:
    return render_template(
        "status.html",
        status=read_status(connection(), MOST_FAILURES), seconds_left=read_notice(connection(), "seconds_left"),
        music=services().music, has_password=bool(services().guard.password_hash),
    )  # fmt: skip
