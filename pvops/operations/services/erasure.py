"""Deleting an account, and with it a household that nobody else belongs to.

Other parties keep their own records, in which the person and the household become pseudonyms.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from axes.models import AccessAttempt
from django.apps import apps
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import MemberInvitation, Membership, Notification, Organisation, User
from pvops.accounts.services import people as accounts
from pvops.agreements.models import Agreement, Statement, Version
from pvops.assets import services as assets
from pvops.assets.events import SystemChanged, system_changed
from pvops.assets.history import SYSTEM_DELETED
from pvops.assets.models import Grant, Invitation, Role, System
from pvops.assets.services import saving
from pvops.imports.models import BulkImport, Upload
from pvops.jobs.models import Job, Mail
from pvops.maintenance.models import CalendarFeed
from pvops.readings.models import Counter, StoredSeries
from pvops.readings.models.series import PERSONAL
from pvops.sources.models import Feed, FeedKey


@dataclass(frozen=True)
class Consequences:
    households: list[Organisation]
    deleted: QuerySet[System]  # Nobody else has a part in them.
    left: QuerySet[System]  # They stay with the other parties.


def consequences(actor: Actor) -> Consequences:
    mine = Organisation.objects.visible_to(actor).filter(kind=Organisation.Kind.OWNER)
    households: list[Organisation] = list(mine.annotate(members=Count("memberships")).filter(members=1))
    systems = System.objects.filter(pk__in=Grant.objects.filter(organisation__in=households).values("system"))
    shared = Q(pk__in=Grant.objects.exclude(organisation__in=households).values("system"))
    agreed = Q(pk__in=Version.systems.through.objects.values("system"))
    return Consequences(households, deleted=systems.exclude(shared | agreed), left=systems.filter(shared | agreed))


@transaction.atomic
def delete_account(*, actor: Actor, password: str) -> User:
    # Locked, so that nobody joins a household between the count and the erasing.
    list(Organisation.objects.visible_to(actor).select_for_update())
    address, outcome = actor.user.email, consequences(actor)
    deleted, left = list(outcome.deleted), list(outcome.left)
    user = accounts.delete_account(actor=actor, password=password)
    for household in outcome.households:
        Feed.objects.filter(organisation=household).delete()
        FeedKey.objects.filter(organisation=household).delete()
    for system in deleted:
        assets.delete_system(actor=actor, system=system)
    for system in left:
        _leave(actor, system, outcome.households)
    for household in outcome.households:
        _erase_household(household)
    Mail.objects.filter(Q(to=address) | Q(key__startswith=f"invitation:{user.pk}:")).delete()
    AccessAttempt.objects.filter(username=address).delete()
    MemberInvitation.objects.filter(email__iexact=address).delete()
    Invitation.objects.filter(Q(email__iexact=address) | Q(created_by=user)).delete()
    CalendarFeed.objects.filter(user=user).delete()
    return user


def _leave(actor: Actor, system: System, households: list[Organisation]) -> None:
    others = system.grants.exclude(organisation__in=households)
    heir = min(others, key=lambda grant: Role.values.index(grant.role), default=None)
    if heir is None or heir.role != Role.OWNER:
        _erase_consumption(system)
    if heir and system.organisation in households:
        register = System.objects.filter(organisation=heir.organisation, metering_point_id=system.metering_point_id)
        if register.exists():  # The heir has its own record of this metering point.
            system.metering_point_id = ""
        system.organisation = heir.organisation
    saving.save(system, actor)
    for grant in system.grants.filter(organisation__in=households):
        saving.delete(grant, actor)
    system_changed.send(SystemChanged(system.pk))


def _erase_consumption(system: System) -> None:
    """All that shows when people were at home, except a grid company's own record of its meter."""
    grid_companies = system.grants.filter(role=Role.GRID_COMPANY).values("organisation")
    StoredSeries.objects.filter(system=system, quantity__in=PERSONAL).exclude(sender__in=grid_companies).delete()
    Counter.objects.filter(system=system, quantity__in=PERSONAL).delete()
    Upload.objects.filter(system=system).exclude(sender__in=grid_companies).delete()
    system.handed_over_at = timezone.now()  # A later owner does not see what remains.


def _erase_household(household: Organisation) -> None:
    name, pseudonym = household.name, _("Former owner #%(number)d") % {"number": household.pk}
    Organisation.objects.filter(pk=household.pk).update(name=pseudonym, updated_at=timezone.now())
    Organisation.history.filter(id=household.pk).update(name=pseudonym)
    for agreement in Agreement.objects.filter(owner=household):
        paths = [agreement.get_absolute_url(), *(version.get_absolute_url() for version in agreement.versions.all())]
        for statement in agreement.statements.all():
            paths.append(statement.get_absolute_url())
            # Past the guard that keeps an issued statement as it is: no figure changes.
            Statement._base_manager.filter(pk=statement.pk).update(
                content=statement.content | {"owner_name": pseudonym}
            )
        for message in Notification.objects.filter(path__in=paths):
            message.subject, message.body = (
                _renamed(part, name, pseudonym) for part in (message.subject, message.body)
            )
            message.save(update_fields=["subject", "body"])
    for record in BulkImport.objects.filter(organisation=household):
        if record.file:
            transaction.on_commit(partial(record.file.storage.delete, record.file.name))
        record.delete()
    Job.objects.filter(organisation_id=household.pk, finished_at__isnull=False).delete()
    _forget_deleted_systems(household)


def _forget_deleted_systems(household: Organisation) -> None:
    """The history of those that it deleted, now or earlier, unless another party may still read it."""
    ended = Grant.history.filter(history_change_reason=SYSTEM_DELETED)
    still_read = ended.filter(organisation__in=Membership.objects.values("organisation")).values("system_id")
    unread = ended.filter(organisation=household).exclude(system_id__in=still_read)
    ids = list(unread.values_list("system_id", flat=True))
    System.history.filter(id__in=ids).delete()
    for model in apps.get_models():
        if hasattr(model, "instance_type") and any(field.name == "system" for field in model._meta.fields):
            model._base_manager.filter(system_id__in=ids).delete()


def _renamed(stored: Any, name: str, pseudonym: str) -> Any:
    if isinstance(stored, dict):
        return {key: _renamed(value, name, pseudonym) for key, value in stored.items()}
    return pseudonym if stored == name else stored
