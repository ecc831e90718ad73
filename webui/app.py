"""Assembles the Flask application."""

import datetime
import sqlite3
from pathlib import Path

from flask import Flask, Response, jsonify, make_response, render_template, request
from werkzeug.exceptions import HTTPException

from indexer.errors import AudioError, UsageError
from indexer.previews.cache import RenderCache
from indexer.previews.library import Renderer
from indexer.store.readers import Readers
from search.errors import QueryError
from webui import api, formatting, media, pages, signing
from webui.context import Services, release_connection
from webui.guard import Access, BehindProxy, Guard, add_policy


def create_app(data: Path, cache: RenderCache, access: Access, music: tuple[Path, ...] = ()) -> Flask:
    app, guard = Flask("webui"), Guard(data, access)
    app.config.update(
        SECRET_KEY=guard.session_key,
        SESSION_COOKIE_NAME="hookline",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=datetime.timedelta(days=90),
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.extensions["hookline"] = Services(data, music, Renderer(cache), guard, Readers(data))
    app.wsgi_app = BehindProxy(app.wsgi_app, access.url_prefix)  # type: ignore[method-assign]
    app.jinja_env.filters.update(formatting.FILTERS)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    for module in (pages, signing, media, api):
        app.register_blueprint(module.blueprint)
    app.before_request(guard.admit)
    app.after_request(add_policy)
    app.teardown_request(release_connection)
    for kind in (HTTPException, UsageError, AudioError, OSError, sqlite3.OperationalError):
        app.register_error_handler(kind, _explain)
    return app


def _explain(error: Exception) -> Response:
    """Any foreseen failure, with its cause: as a page for people, as JSON for programs."""
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or error.name
    else:
        status, message = (
            400 if isinstance(error, UsageError) else 404 if isinstance(error, AudioError) else 503,
            str(error),
        )
    if request.blueprint in ("api", "media") or request.path.startswith("/api/"):
        place = {"start": error.start, "end": error.end} if isinstance(error, QueryError) else {}
        response = make_response(jsonify(error=message, **place), status)
    else:
        response = make_response(render_template("error.html", status=status, message=message), status)
    if isinstance(error, HTTPException):
        response.headers.update([header for header in error.get_headers() if header[0] != "Content-Type"])
    if status == 401 and "Sec-Fetch-Mode" not in request.headers:  # a browser would show a box of its own
        response.headers["WWW-Authenticate"] = 'Basic realm="Hookline", charset="UTF-8"'
    return response
