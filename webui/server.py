"""Serves the application with waitress, on a thread."""

import errno
import logging
import socket
import threading

import waitress
from flask import Flask

from indexer.errors import HooklineError

_THREADS = 12


class WebServer:
    def __init__(self, app: Flask, host: str, port: int) -> None:
        host = host.strip("[]")
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise HooklineError(f"port {port} is already in use on {host}; choose another with --port") from None
            raise HooklineError(f"cannot listen on {host} port {port}: {error.strerror}") from None
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page of covers is a queue, and no fault
        # The guard reads a proxy's headers itself, and trusts them with nothing.
        options = {
            "threads": _THREADS,
            "ident": "Hookline",
            "max_request_body_size": 65536,
            "clear_untrusted_proxy_headers": False,
        }
        self._server = waitress.create_server(app, sockets=[listener], asyncore_use_poll=True, **options)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        threading.Thread(target=self._server.run, name="web", daemon=True).start()

    def close(self) -> None:
        self._server.task_dispatcher.shutdown(timeout=2)
