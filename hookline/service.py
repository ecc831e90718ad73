"""Wires the indexer and the web server together, and stops them on a signal."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator

from tqdm import tqdm

from hookline.settings import Settings
from indexer.daemon.indexing import Plan, open_indexer
from indexer.errors import UsageError
from indexer.previews.cache import RenderCache


def serve(settings: Settings, alongside: Callable[[threading.Event], None] | None = None) -> None:
    """Runs until SIGINT or SIGTERM. `alongside` runs on a thread once the page is up, and is told when to stop."""
    from webui.app import create_app
    from webui.guard import Access, check_exposure
    from webui.server import WebServer

    plan, cache = _plan(settings), _cache(settings)
    access = Access(settings.host, settings.password, settings.no_password, settings.allowed_hosts, settings.url_prefix)
    check_exposure(settings.data, access)
    with _stop_signal() as stop, open_indexer(plan, cache) as indexer:
        app = create_app(settings.data, cache, access, tuple(folder.absolute() for folder in settings.music))
        with contextlib.closing(WebServer(app, settings.host, settings.port)) as server:
            print(f"Hookline is at {server.url}{settings.url_prefix}/ (Ctrl-C stops it)", file=sys.stderr, flush=True)
            helper = threading.Thread(target=alongside or (lambda _: None), args=[stop])
            helper.start()
            try:
                indexer.watch(
                    stop, settle=settings.settle_seconds, rescan=settings.rescan_seconds, events=settings.watch
                )
            finally:
                stop.set()
                helper.join()


def scan_once(settings: Settings) -> bool:
    """Whether it ran to the end."""
    # A log gets a line now and then; a terminal gets a moving bar.
    pace = 0.3 if sys.stderr.isatty() else 10
    layout = "Analysing {bar} {n}/{total} tracks, {remaining} left"
    with (
        _stop_signal() as stop,
        open_indexer(_plan(settings), _cache(settings)) as indexer,
        contextlib.ExitStack() as stack,
    ):
        bar = None

        def progress(done: int, total: int) -> None:
            nonlocal bar
            if total:
                bar = (
                    bar
                    if bar is not None
                    else stack.enter_context(tqdm(total=total, bar_format=layout, mininterval=pace, smoothing=0.05))
                )
                bar.total = total
                bar.update(done - bar.n)

        indexer.scan(stop, progress)
        return not stop.is_set()


def _plan(settings: Settings) -> Plan:
    if not settings.music:
        raise UsageError("name a music folder, such as ~/Music")
    return Plan(list(settings.music), settings.data, settings.workers, settings.track_timeout, settings.scheduler)


def _cache(settings: Settings) -> RenderCache:
    return RenderCache(settings.data / "cache", int(settings.cache_gb * 1e9))


@contextlib.contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    # Set from a thread: the signal may arrive while this one holds the event's lock.
    before = {
        number: signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
