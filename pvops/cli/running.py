"""What the long-running commands share."""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pvops import datadir
from pvops.cli import setup_django
from pvops.text import InputError

WEB_THREADS = 8
FINISH_REQUESTS_SECONDS = 5


def stop_signal() -> threading.Event:
    """An event that Ctrl-C or SIGTERM sets."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def join_installation() -> None:
    """Set up as one of several processes. Those leave migrating to `pvops migrate`, since they would race."""
    datadir.prepare()
    setup_django()
    from pvops.operations.services import schema

    schema.refuse_newer_database()
    if schema.is_behind():
        raise InputError("The database is not up to date. Run pvops migrate first.")


def listen() -> socket.socket:
    from django.conf import settings

    family = socket.AF_INET6 if ":" in settings.HOST else socket.AF_INET
    try:
        return socket.create_server((settings.HOST, settings.PORT), family=family)
    except OSError as error:
        raise InputError(
            "Cannot listen on {address}: {cause}. Set PORT or PVOPS_HOST to use another.",
            address=f"{settings.HOST}:{settings.PORT}",
            cause=str(error.strerror).partition(" (")[0],
        ) from error


@contextmanager
def web_server(listener: socket.socket) -> Iterator[None]:
    """Serve the pages in the background, and say where."""
    from django.conf import settings
    from waitress import create_server

    from pvops.accounts.services.setup import setup_path
    from pvops.cli import body_limit
    from pvops.cli.plugins import warn_of_unknown_plugins
    from pvops.wsgi import application

    # Without the client's own address, everyone behind the proxy would share one lockout.
    proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    server = create_server(
        application,
        sockets=[listener],
        threads=WEB_THREADS,
        ident="pvops",
        asyncore_use_poll=True,
        max_request_body_size=body_limit.MAX_BODY_BYTES,
        # Behind a TLS proxy Django needs X-Forwarded-Proto, which waitress would strip.
        clear_untrusted_proxy_headers=settings.SECURE_PROXY_SSL_HEADER is None,
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    server.channel_class = body_limit.Channel
    threading.Thread(target=server.run, name="web", daemon=True).start()
    warn_of_unknown_plugins()
    if path := setup_path():
        print(f"Create the administrator with this one-time link:\n  {settings.BASE_URL}{path}")
    print(
        f"pvops is running at {settings.BASE_URL}/ with its data in {settings.DATA_DIR}. Ctrl-C stops it.", flush=True
    )
    try:
        yield
    finally:
        server.accepting = False
        server.task_dispatcher.shutdown(cancel_pending=False, timeout=FINISH_REQUESTS_SECONDS)
