"""The app that `celery -A pvops` finds."""

from contextlib import ExitStack
from typing import Any

from celery.signals import worker_init, worker_ready, worker_shutdown

from pvops.cli import prepare_process, setup_django
from pvops.cli.running import join_installation
from pvops.text import InputError

prepare_process()
setup_django()

from pvops.jobs.domain import Queue  # noqa: E402
from pvops.jobs.services.broker import app, queue_name  # noqa: E402
from pvops.operations.services.presence import present  # noqa: E402

__all__ = ["app"]

# A job that a busy worker holds in reserve would go before a more urgent one.
app.conf.worker_disable_prefetch = True

_reporting = ExitStack()


@worker_init.connect
def _join(**signal: object) -> None:
    try:
        join_installation()
    except InputError as error:  # Celery would log it and go on.
        raise SystemExit(f"pvops: {error}") from None


@worker_ready.connect
def _report_in(sender: Any, **signal: object) -> None:
    for queue in Queue:
        if queue_name(queue) in sender.app.amqp.queues.consume_from:
            _reporting.enter_context(present(queue))


@worker_shutdown.connect
def _report_out(**signal: object) -> None:
    _reporting.close()
