"""Who may ask for what: host names, cross-site writes, the password, and the content policy."""

import hashlib
import hmac
import ipaddress
import re
import socket
import threading
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Response, abort, redirect, request, session, url_for
from werkzeug.security import check_password_hash, generate_password_hash
from werkzeug.wrappers import Response as Reply

from indexer.errors import UsageError
from indexer.store.secrets import read_secrets, write_secrets

MOST_GUESSES, GUESS_WINDOW = 5, 300  # wrong passwords from one address, in seconds
_MOST_GUESSES_IN_ALL = 50
_OPEN = ("static", "api.health", "signing.sign_in")
_PLAYLIST_ROUTES = ("media.audio", "media.preview")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "media-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    password: str | None = field(default=None, repr=False)  # in the place of a stored one
    no_password: bool = False
    allowed_hosts: tuple[str, ...] = ()
    url_prefix: str = ""

    @property
    def needs_password(self) -> bool:
        address = _address(self.host)
        return not (self.no_password or self.host == "localhost" or (address is not None and address.is_loopback))


def check_exposure(data: Path, access: Access) -> None:
    if access.needs_password and not (access.password or read_secrets(data).get("password")):
        raise UsageError(
            f"listening on {access.host} would open your music to the network: set a password with `hookline "
            "password`, or pass --no-password"
        )


class Guard:
    """The secrets are read at each request, so that a new password or token holds at once."""

    def __init__(self, data: Path, access: Access) -> None:
        self._data, self._access = data, access
        self.session_key = (read_secrets(data) or write_secrets(data))["session_key"]
        self._given = access.password and generate_password_hash(access.password)
        own = socket.gethostname().lower()
        self._hosts = {
            "localhost",
            access.host.lower(),
            *access.allowed_hosts,
            *([own, f"{own}.local"] if access.host != "127.0.0.1" else []),
        }
        self._guesses: deque[tuple[float, str | None]] = deque()
        self._accepted: str | None = None
        self._lock = threading.Lock()

    @property
    def password_hash(self) -> str | None:
        return self._given or read_secrets(self._data).get("password")

    @property
    def playlist_token(self) -> str | None:
        return read_secrets(self._data)["playlist_token"] if self.password_hash else None

    def admit(self) -> Reply | None:
        self._check_host()
        if request.method not in ("GET", "HEAD", "OPTIONS"):
            _check_origin()
        if request.endpoint in _OPEN or self._is_signed_in():
            return None
        if request.blueprint == "pages":
            return redirect(url_for("signing.sign_in", next=request.full_path))
        abort(401, "a password is needed")
        return None

    def sign_in(self, password: str) -> bool:
        if right := self._is_right(password):
            session.permanent, session["proof"] = True, self._proof()
        return right

    def _check_host(self) -> None:
        """A page elsewhere can point a name of its own at this machine (DNS rebinding), but not an address."""
        name = re.sub(r":\d+$", "", request.headers.get("Host", "localhost").lower()).rstrip(".")
        if name not in self._hosts and _address(name) is None:
            abort(
                400, f"Hookline does not answer to the host name {name[:80]!r}; start it with --allow-host to add one"
            )

    def _is_signed_in(self) -> bool:
        if not self.password_hash:
            return not self._access.needs_password
        if _same(session.get("proof", ""), self._proof()):
            return True
        if request.endpoint in _PLAYLIST_ROUTES and _same(request.args.get("token", ""), self.playlist_token or ""):
            return True
        return request.authorization is not None and self._is_right(request.authorization.password or "")

    def _is_right(self, password: str) -> bool:
        """One check at a time, so that guesses in parallel are counted too. The last right one is not hashed again."""
        with self._lock:
            while self._guesses and self._guesses[0][0] < time.monotonic() - GUESS_WINDOW:
                self._guesses.popleft()
            if (
                sum(address == request.remote_addr for _, address in self._guesses) >= MOST_GUESSES
                or len(self._guesses) >= _MOST_GUESSES_IN_ALL
            ):
                abort(429, "too many wrong passwords; try again in five minutes", retry_after=GUESS_WINDOW)
            if _same(self._proof(password), self._accepted or "") or check_password_hash(
                self.password_hash or "", password
            ):
                self._accepted = self._proof(password)
                return True
            self._guesses.append((time.monotonic(), request.remote_addr))
            return False

    def _proof(self, text: str = "") -> str:
        """Worthless once the password changes."""
        secret = f"{self._access.password or self.password_hash}\0{text}"
        return hmac.new(self.session_key.encode(), secret.encode(errors="replace"), hashlib.sha256).hexdigest()


def _check_origin() -> None:
    """Browsers say where a request comes from.

    A program that says nothing is no browser, and has no borrowed cookie.
    """
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    hosts = (request.headers.get("Host"), request.headers.get("X-Forwarded-Host"))
    try:
        foreign = (
            site not in ("same-origin", "none") if site else origin is not None and urlsplit(origin).netloc not in hosts
        )
    except ValueError:
        foreign = True
    if foreign:
        abort(403, "changes can be made only from Hookline's own pages")


def add_policy(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


class BehindProxy:
    """Takes the path prefix from the settings or X-Forwarded-Prefix, whether or not the proxy strips it from
    the path.
    """

    def __init__(self, application: Any, prefix: str) -> None:
        self._application, self._prefix = application, prefix

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        prefix = self._prefix or environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")
        if re.fullmatch(r"(/[\w~-][\w.~-]*)+", prefix, re.ASCII):
            environ["SCRIPT_NAME"] = prefix
            if (environ["PATH_INFO"] + "/").startswith(prefix + "/"):
                environ["PATH_INFO"] = environ["PATH_INFO"][len(prefix) :] or "/"
        if environ.get("HTTP_X_FORWARDED_PROTO") == "https":
            environ["wsgi.url_scheme"] = "https"
        return self._application(environ, start_response)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return None


def _same(given: str, wanted: str) -> bool:
    return bool(wanted) and hmac.compare_digest(given.encode(errors="replace"), wanted.encode())
