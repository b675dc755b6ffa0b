"""`pvops worker`: Celery workers, on as many machines as the work needs."""

import argparse
import os
from functools import partial

from pvops.cli import setup_django
from pvops.cli.running import join_installation, stop_signal
from pvops.jobs.domain import Queue
from pvops.text import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", choices=[queue.value for queue in Queue], help="work on this queue only")
    parser.add_argument("--processes", type=int, default=1, metavar="N", help="processes for each queue (default: 1)")
    parser.add_argument("--supervised", action="store_true", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int | None:
    if args.processes < 1:
        raise InputError("--processes must be at least 1.")
    if args.supervised:
        setup_django()
        return work(Queue(args.queue))
    join_installation()
    from pvops.jobs.services import workers
    from pvops.jobs.services.forks import Fork

    queues = [Queue(args.queue)] if args.queue else list(Queue)
    first = [(queue, Fork(partial(work, queue))) for queue in queues * args.processes]
    workers.supervise(first, stop_signal())
    return None


def work(queue: Queue) -> int:
    from pvops.jobs.services import workers
    from pvops.operations.services.presence import present

    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would import every view.
    with present(queue):
        return workers.work(queue)
