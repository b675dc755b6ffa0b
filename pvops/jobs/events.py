"""Typed events, by which an earlier app reaches a later one.

    readings_stored = Event("metering.readings_stored", ReadingsStored)   # a dataclass

    @readings_stored.subscribe                                            # in the later app's tasks.py
    def analyse(payload: ReadingsStored) -> None: ...

Sending writes one job per subscriber in the sender's transaction. So a subscriber runs only after the commit,
and at least once even after a crash.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from pvops.jobs.models import Job
from pvops.jobs.services import enqueue, job_handler

Payload = TypeVar("Payload")


class Event(Generic[Payload]):
    def __init__(self, name: str, payload_type: type[Payload]) -> None:
        self.name = name
        self._adapter = TypeAdapter(payload_type)
        self._kinds: list[str] = []

    def subscribe(self, subscriber: Callable[[Payload], None]) -> Callable[[Payload], None]:
        # Jobs that wait through an upgrade find their handler by this name, so it must survive a move within the app.
        app = subscriber.__module__.split(".")[1]
        kind = f"{self.name}:{app}.{subscriber.__name__}"

        @job_handler(kind)
        def deliver(job: Job) -> None:
            subscriber(self._adapter.validate_python(job.args["payload"]))

        self._kinds.append(kind)
        return subscriber

    def send(self, payload: Payload) -> None:
        for kind in self._kinds:
            enqueue(kind, {"payload": self._adapter.dump_python(payload, mode="json")})
