"""Typed events, by which an earlier app reaches a later one.

    readings_stored = Event("metering.readings_stored", ReadingsStored)   # a dataclass

    @readings_stored.subscribe                                            # in the later app's tasks
    def analyse(payload: ReadingsStored) -> None: ...

Sending writes one job per subscriber in the sender's transaction. So a subscriber runs only after the commit,
and at least once even after a crash. It must be safe to repeat.

The jobs' kind is the event's name, which must never change. A subscriber may move or be renamed.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import job_handler

Payload = TypeVar("Payload")


class Event(Generic[Payload]):
    def __init__(self, name: str, payload_type: type[Payload]) -> None:
        self.name = name
        self._adapter = TypeAdapter(payload_type)
        self._subscribers: dict[str, Callable[[Payload], None]] = {}
        job_handler(name)(self._deliver)

    def subscribe(self, subscriber: Callable[[Payload], None]) -> Callable[[Payload], None]:
        self._subscribers[f"{subscriber.__module__}.{subscriber.__name__}"] = subscriber
        return subscriber

    def send(self, payload: Payload) -> None:
        for name in self._subscribers:
            enqueue(self.name, {"to": name, "payload": self._adapter.dump_python(payload, mode="json")})

    def _deliver(self, job: Job) -> None:
        payload = self._adapter.validate_python(job.args["payload"])
        named = self._subscribers.get(job.args["to"])
        # A job that waited through an upgrade may name one that is now called something else, so all hear it again.
        for subscriber in [named] if named else self._subscribers.values():
            subscriber(payload)
