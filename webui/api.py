"""The JSON routes."""

from typing import Any

from flask import Blueprint, Response, abort, request, url_for

from indexer.record import Analysis
from indexer.store.corrections import Correction, Record
from indexer.store.reading import read_notice, read_status
from indexer.store.secrets import write_secrets
from indexer.store.store import Store
from search import trends
from search.deadline import Deadline
from search.engine import find, find_near
from search.playlist import playlist
from webui.context import connection, release_connection, services, track_or_404, whole_number

MOST_RESULTS = 2000  # in one answer; more would hold the server too long
MOST_FAILURES = 500
blueprint = Blueprint("api", __name__)
Json = dict[str, Any]


@blueprint.get("/healthz")
def health() -> Json:
    connection().execute("SELECT 1 FROM tracks LIMIT 1").fetchall()
    return {"ok": True}


@blueprint.get("/api/status")
def status() -> Json:
    return read_status(connection(), MOST_FAILURES) | {"seconds_left": read_notice(connection(), "seconds_left")}


@blueprint.get("/api/search")
def search() -> Json:
    deadline, limit = Deadline(), min(whole_number("limit", 50) or MOST_RESULTS, MOST_RESULTS)
    found = find(connection(), request.args.get("q", ""), limit, whole_number("offset", 0), deadline)
    answer = {"total": found.total, "results": [hit.to_dict() for hit in found.hits(connection())]}
    near = find_near(connection(), found, 20, deadline)
    return answer | ({"near": [hit.to_dict() for hit in near.hits(connection())]} if near.total else {})


@blueprint.get("/playlist.m3u8")
def download_playlist() -> Response:
    found, token = find(connection(), request.args.get("q", ""), 5 * MOST_RESULTS), services().guard.playlist_token
    sql = "SELECT id, title, artist, duration FROM tracks WHERE id = ? AND has_file"
    records = (dict(row) for track_id in found.ids for row in connection().execute(sql, [track_id]))
    lines = playlist(records, lambda record: url_for("media.audio", track_id=record["id"], token=token, _external=True))
    return Response(
        "".join(lines),
        content_type="audio/x-mpegurl; charset=utf-8",
        headers={"Content-Disposition": "attachment; filename=hookline.m3u8"},
    )


@blueprint.get("/api/tracks/<int:track_id>")
def track(track_id: int) -> Record:
    stored = track_or_404(track_id)
    state = {
        "state": "missing" if stored.row["missing"] else stored.row["state"],
        "error": stored.row["error"],
        "playable": stored.playable,
    }
    return (
        Analysis().to_dict()
        | stored.record
        | state
        | {"corrections": [vars(correction) for correction in stored.corrections]}
    )


@blueprint.route("/api/tracks/<int:track_id>/corrections", methods=["POST", "DELETE"])
def correct(track_id: int) -> Record:
    body, record = request.get_json(), track_or_404(track_id).record
    if not isinstance(body, dict):
        abort(400, "send a JSON object with kind, value and, for a section, at")
    undo = request.method == "DELETE"
    # What is undone is known by its kind and place alone.
    value = {"key": "C", "section": "other", "preview": 0}.get(str(body.get("kind"))) if undo else body.get("value")
    correction = Correction.checked(body.get("kind"), body.get("at"), value, None if undo else record.get("duration"))
    if (
        correction.kind == "section"
        and not undo
        and not any(start <= correction.at < end for start, end, _ in record.get("sections", []))
    ):
        abort(400, f"there is no section at {correction.at:g} s")
    release_connection()
    with Store(services().data, wait=10) as store:
        store.correct(track_id, correction, undo=undo)
    return track(track_id)


@blueprint.post("/api/retry")
@blueprint.post("/api/tracks/<int:track_id>/retry")
def retry(track_id: int | None = None) -> Json:
    if track_id is not None:
        track_or_404(track_id)
    with Store(services().data, wait=10) as store:
        return {"queued": store.retry(track_id)}


@blueprint.delete("/api/playlist-token")
def revoke_playlists() -> Json:
    write_secrets(services().data, playlist_token=None)
    return {"revoked": True}


@blueprint.get("/api/chords/next")
def next_chords() -> Json:
    return {
        "results": trends.next_chords(connection(), *(request.args.get(name, "") for name in ("chords", "q", "in")))
    }


@blueprint.get("/api/progressions")
def progressions() -> Json:
    return {"results": trends.common_progressions(connection(), whole_number("limit", 20, high=MOST_RESULTS))}


@blueprint.get("/api/forms")
def forms() -> Json:
    return {"results": trends.common_forms(connection(), whole_number("limit", 20, high=MOST_RESULTS))}


@blueprint.get("/api/keys")
def keys() -> Json:
    return {"results": trends.key_counts(connection(), request.args.get("q", ""))}
