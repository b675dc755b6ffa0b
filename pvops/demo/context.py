"""What every step of the demo is given."""

from dataclasses import dataclass

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation, User
from pvops.assets.models import System
from pvops.assets.models.systems import SystemQuerySet
from pvops.demo.plan import Plan


@dataclass(frozen=True)
class Party:
    user: User
    organisation: Organisation

    @property
    def actor(self) -> Actor:
        return Actor.for_user(self.user)


@dataclass(frozen=True, kw_only=True)
class Demo:
    plan: Plan
    owner: Party  # owns the first few systems
    cooperative: Party  # owns the other systems that the installer looks after
    installer: Party
    grid_company: Party  # meters them all, and knows some by the meter alone

    @property
    def systems(self) -> SystemQuerySet:
        return System.objects.filter(simulated=True).order_by("pk")
