"""The people in every test: the three parties to a system, a read-only colleague of its owner, and an outsider."""

from dataclasses import dataclass
from functools import cached_property

import pytest
from django.test import Client
from rest_framework.test import APIClient

from pvops.accounts.access import Actor
from pvops.accounts.models import Membership, Organisation, User
from pvops.accounts.services.people import create_token

PASSWORD = "sun on the barn roof"


@dataclass
class Party:
    user: User
    organisation: Organisation

    @property
    def actor(self):
        return Actor.for_user(self.user)

    @property
    def membership(self):
        return self.organisation.memberships.get(user=self.user)

    @cached_property
    def client(self):
        client = Client()
        client.force_login(self.user)
        return client

    @cached_property
    def token(self):
        return create_token(actor=self.actor, organisation=self.organisation, name="Tests")[1]

    @cached_property
    def api(self):
        return APIClient(headers={"Authorization": f"Bearer {self.token}"})


def join(organisation, name, role=Membership.Role.MANAGER):
    user = User.objects.create_user(f"{name}@example.org", PASSWORD, name=name.capitalize())
    Membership.objects.create(user=user, organisation=organisation, role=role)
    return Party(user, organisation)


@pytest.fixture
def owner(db):
    return join(Organisation.objects.create(name="Owner household", kind="owner"), "owner")


@pytest.fixture
def installer(db):
    return join(Organisation.objects.create(name="Installer company", kind="installer"), "installer")


@pytest.fixture
def grid(db):
    return join(Organisation.objects.create(name="Grid company", kind="grid_company"), "grid")


@pytest.fixture
def outsider(db):
    return join(Organisation.objects.create(name="Outsider household", kind="owner"), "outsider")


@pytest.fixture
def reader(owner):
    return join(owner.organisation, "reader", Membership.Role.READ_ONLY)


@pytest.fixture
def system(owner, installer, grid):
    from pvops.assets import services
    from pvops.solar.system import Array, Inverter, System

    south = Array(name="south", kwp=6, tilt=30, azimuth=180)
    description = System(
        name="Barn roof",
        latitude=59.91,
        longitude=10.75,
        timezone="Europe/Oslo",
        inverters=(Inverter(name="inv1", arrays=(south,)),),
    )
    system = services.create_from_description(
        actor=owner.actor, organisation=owner.organisation, description=description
    )
    services.grant(system=system, organisation=installer.organisation, role="installer")
    services.grant(system=system, organisation=grid.organisation, role="grid_company")
    return system
