"""`pvops serve`: a whole installation on one machine."""

import argparse
import threading
from functools import partial

from pvops import datadir
from pvops.cli import setup_django
from pvops.cli.running import listen, stop_signal, web_server
from pvops.cli.worker import work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It listens on PVOPS_HOST:PORT (127.0.0.1:8000) and keeps its data in PVOPS_DATA_DIR (./data)."


def run(args: argparse.Namespace) -> None:
    serve()


def serve() -> None:
    """Back up and migrate if need be, then run pages, workers and the schedule until Ctrl-C or SIGTERM."""
    datadir.prepare()
    # Take the port first: a second server started by mistake must not migrate under the first.
    listener = listen()
    print("Starting pvops…", flush=True)
    setup_django(migrate=True)
    from pvops.jobs.domain import Queue
    from pvops.jobs.services import upkeep, workers
    from pvops.jobs.services.forks import Fork
    from pvops.operations.services.presence import present

    def leave_the_port_and_work(queue: Queue) -> int:
        listener.close()
        return work(queue)

    first = [(queue, Fork(partial(leave_the_port_and_work, queue))) for queue in Queue]
    stop = stop_signal()
    with web_server(listener), present("schedule"):
        threading.Thread(target=upkeep.run_until, args=[stop], name="schedule", daemon=True).start()
        workers.supervise(first, stop)
