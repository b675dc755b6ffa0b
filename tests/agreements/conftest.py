from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from pvops.agreements.services import drafts, lifecycle
from tests.monitoring.fixtures import script, twin  # noqa: F401

OSLO = ZoneInfo("Europe/Oslo")


def oslo(text):
    return datetime.fromisoformat(text).replace(tzinfo=OSLO)


@pytest.fixture
def travel(time_machine):
    """Sets the clock to a time in Oslo."""
    return lambda text: time_machine.move_to(oslo(text).timestamp())


@pytest.fixture
def draft(installer):
    def draft(system, **terms):
        terms = {"name": "Roof care", "effective_from": date(2025, 1, 1), "fixed_fee": 1200} | terms
        return drafts.create_agreement(actor=installer.actor, systems=[system], **terms).versions.get()

    return draft


@pytest.fixture
def sign(installer, owner):
    def sign(version):
        lifecycle.offer(actor=installer.actor, version=version)
        return lifecycle.accept(actor=owner.actor, version=version).agreement

    return sign


@pytest.fixture
def agree(draft, sign):
    return lambda system, **terms: sign(draft(system, **terms))
