"""Audio and pictures. A file is found by its track's id, never by a name from the request."""

import io
import os
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from indexer.previews.choice import USUAL
from indexer.record import Analysis, typed_fields
from indexer.store.reading import StoredTrack
from indexer.text.folding import one_line
from webui.context import release_connection, services, track_or_404
from webui.formatting import placeholder_cover

blueprint = Blueprint("media", __name__, url_prefix="/tracks/<int:track_id>")
_PLAYED_BY_BROWSERS = {
    ".mp3": "audio/mpeg", ".flac": "audio/flac", ".ogg": "audio/ogg", ".opus": "audio/ogg", ".oga": "audio/ogg",
    ".m4a": "audio/mp4", ".m4b": "audio/mp4", ".wav": "audio/wav",
}  # fmt: skip


@blueprint.get("/preview.mp3")
def preview(track_id: int) -> Response:
    track = _track(track_id)
    try:
        seconds = float(request.args.get("seconds") or USUAL)
    except ValueError:
        abort(400, "seconds must be a number")
    file = services().renderer.preview(track, request.args.get("strategy") or "default", seconds)
    return _send(file, "audio/mpeg", f"{_name(track)} (preview).mp3", file.stem)


@blueprint.get("/audio")
def audio(track_id: int) -> Response:
    """The file itself; or an MP3 of it, if browsers cannot play it or `format=mp3` asks for one."""
    track = _track(track_id)
    if not (track.playable and track.path and os.path.isfile(track.path)):
        abort(404, "this track's file is missing" if track.row["has_file"] else "this track has no audio")
    kind = _PLAYED_BY_BROWSERS.get(track.path.suffix.lower())
    if kind and not track.row["part"] and request.args.get("format") != "mp3" and not _is_alac(track.path):
        status = track.path.stat()
        return _send(track.path, kind, _name(track) + track.path.suffix, f"{status.st_size}-{status.st_mtime_ns}")
    file = services().renderer.transcoded(track)
    return _send(file, "audio/mpeg", f"{_name(track)}.mp3", file.stem)


@blueprint.get("/cover")
def cover(track_id: int) -> Response:
    track = _track(track_id)
    file = services().renderer.cover(track, 480 if "large" in request.args else 112)
    response = (
        _send(file, "image/jpeg", "cover.jpg", file.stem)
        if file
        else Response(placeholder_cover(track.record), mimetype="image/svg+xml")
    )
    response.headers["Cache-Control"] = "private, max-age=600"
    return response


@blueprint.get("/similarity.png")
def similarity(track_id: int) -> Response:
    from indexer.pictures import similarity_picture

    out = io.BytesIO()
    similarity_picture(Analysis(**typed_fields(_track(track_id).record))).save(out, "PNG", compress_level=1)
    return Response(out.getvalue(), mimetype="image/png")


def _track(track_id: int) -> StoredTrack:
    """Lets go of the index at once, as rendering may take a while."""
    track = track_or_404(track_id)
    release_connection()
    return track


def _name(track: StoredTrack) -> str:
    return (
        one_line(" - ".join(filter(None, (track.row["artist"], track.row["title"])))).replace("/", "-")[:120] or "track"
    )


def _is_alac(path: Path) -> bool:
    from indexer.audio.tags import open_tagged

    return (
        path.suffix.lower() in (".m4a", ".m4b")
        and getattr(getattr(open_tagged(path), "info", None), "codec", "") == "alac"
    )


def _send(file: Path, kind: str, name: str, etag: str) -> Response:
    # Our own name and etag: Flask's are made from the path, and fail on one that is not UTF-8.
    response = send_file(file, kind, as_attachment="download" in request.args, download_name=name, etag=etag)
    response.headers["Cache-Control"] = "private, no-cache"
    return response
