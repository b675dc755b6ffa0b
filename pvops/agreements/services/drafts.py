"""Writing terms: templates, new agreements, and new versions of them."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.agreements import access
from pvops.agreements.domain.periods import DAY, months_after
from pvops.agreements.models import Agreement, Template, Version
from pvops.agreements.models.agreements import shared_systems
from pvops.agreements.services.common import lock
from pvops.assets.models import Grant, Role, System
from pvops.assets.services.saving import delete, save, validate


def create_template(*, actor: Actor, organisation: Organisation, name: str, **terms: Any) -> Template:
    actor.require_manager(organisation.pk)
    template = Template(organisation=organisation, name=name, **terms)
    validate(template)
    save(template, actor)
    return template


@transaction.atomic
def update_template(*, actor: Actor, template: Template, **changes: Any) -> Template:
    actor.require_manager(template.organisation_id)
    template = Template.objects.select_for_update().get(pk=template.pk)
    for name, value in changes.items():
        setattr(template, name, value)
    validate(template)
    save(template, actor)
    return template


def delete_template(*, actor: Actor, template: Template) -> None:
    actor.require_manager(template.organisation_id)
    delete(template, actor)


@transaction.atomic
def create_agreement(
    *,
    actor: Actor,
    name: str,
    systems: Collection[System],
    effective_from: date,
    template: Template | None = None,
    installer: Organisation | None = None,
    owner: Organisation | None = None,
    **terms: Any,
) -> Agreement:
    """A draft. The parties follow from the systems, and need naming only where there is a choice."""
    if not systems:
        raise ValidationError({"systems": _("Choose at least one system.")})
    installers = _holders(systems, Role.INSTALLER) & actor.organisation_ids
    installer_id = _party("installer", installers, installer, _("You must be the installer of every system."))
    actor.require_manager(installer_id)
    owners = _holders(systems, Role.OWNER) - {installer_id}
    owner_id = _party("owner", owners, owner, _("The systems must have the same owner. Invite one under Access."))
    first = next(iter(systems))
    agreement = Agreement(
        name=name, installer_id=installer_id, owner_id=owner_id, currency=first.currency, timezone=first.timezone
    )
    validate(agreement)
    save(agreement, actor)
    terms = (template.terms() if template else {}) | terms
    _store(actor, Version(agreement=agreement, number=1, effective_from=effective_from, **terms), systems)
    return agreement


@transaction.atomic
def revise(*, actor: Actor, agreement: Agreement, systems: Collection[System] | None = None, **changes: Any) -> Version:
    """A new draft, starting from the latest terms. The old ones hold until the owner has accepted it."""
    access.require_installer(actor, lock(agreement))
    if agreement.state == Agreement.State.ENDED:
        raise ValidationError(_("The agreement has ended. Make a new one."))
    if agreement.versions.pending().exists():
        raise ValidationError(_("There is already a draft or an offer. Finish or withdraw that first."))
    base, start = starting_point(agreement)
    values = base.terms() | {"effective_from": start} | changes
    version = Version(agreement=agreement, number=agreement.versions.latest("number").number + 1, **values)
    return _store(actor, version, list(base.covered()) if systems is None else systems)


def starting_point(agreement: Agreement) -> tuple[Version, date]:
    """The terms that a new version starts from, and a likely first day for it."""
    if accepted := agreement.versions.filter(state=Version.State.ACCEPTED).last():
        return accepted, months_after(max(agreement.today(), accepted.effective_from).replace(day=1), 1)
    latest = agreement.versions.latest("number")
    return latest, latest.effective_from


@transaction.atomic
def update_draft(
    *,
    actor: Actor,
    version: Version,
    systems: Collection[System] | None = None,
    **changes: Any,
) -> Version:
    version = _locked_draft(actor, version)
    for name, value in changes.items():
        setattr(version, name, value)
    return _store(actor, version, list(version.covered()) if systems is None else systems)


@transaction.atomic
def discard(*, actor: Actor, version: Version) -> None:
    """Deletes a draft, and with the only version the agreement too."""
    version = _locked_draft(actor, version)
    delete(version, actor)
    if not version.agreement.versions.exists():
        delete(version.agreement, actor)


def check(version: Version, systems: Collection[System]) -> None:
    """What must hold both when terms are written and when they are offered."""
    agreement = version.agreement
    if not systems:
        raise ValidationError({"systems": _("Choose at least one system.")})
    shared = set(shared_systems(agreement.installer_id, agreement.owner_id).values_list("pk", flat=True))
    for system in systems:
        if system.pk not in shared:
            raise ValidationError({"systems": _("%s is not shared by the two parties.") % system})
        if system.currency != agreement.currency:
            raise ValidationError({"systems": _("%s is kept in another currency than the agreement.") % system})
        if version.fee_per_kwp and system.kwp is None:
            raise ValidationError({"fee_per_kwp": _("%s has no size yet. Enter it under Equipment.") % system})
    accepted = agreement.versions.filter(state=Version.State.ACCEPTED).last()
    if accepted is None or agreement.last_day is None:
        return
    if version.term_months != accepted.term_months:
        raise ValidationError({"term_months": _("The first term cannot change once it is accepted.")})
    if version.effective_from < max(agreement.today(), accepted.effective_from + DAY):
        message = _("Past days keep their terms. Choose a day from today on, and after the latest version's first.")
        raise ValidationError({"effective_from": message})
    if version.effective_from > agreement.last_day and (agreement.notice_given_on or not accepted.renewal_months):
        raise ValidationError({"effective_from": _("The agreement ends before that day.")})


def _store(actor: Actor, version: Version, systems: Collection[System]) -> Version:
    validate(version)
    check(version, systems)
    save(version, actor)
    version.systems.set(systems)
    return version


def _locked_draft(actor: Actor, version: Version) -> Version:
    access.require_installer(actor, lock(version.agreement))
    draft = version.agreement.versions.filter(pk=version.pk, state=Version.State.DRAFT).first()
    if draft is None:
        raise ValidationError(_("These terms have been offered, so they stay as they are. Make a new version."))
    return draft


def _holders(systems: Collection[System], role: Role) -> set[int]:
    """The organisations that have this role on every one of the systems."""
    holders: dict[int, set[int]] = {system.pk: set() for system in systems}
    for system, holder in Grant.objects.filter(system__in=list(holders), role=role).values_list(
        "system", "organisation"
    ):
        holders[system].add(holder)
    return set.intersection(*holders.values())


def _party(field: str, possible: set[int], named: Organisation | None, refusal: str) -> int:
    if named:
        possible = possible & {named.pk}
    if len(possible) > 1:
        raise ValidationError({field: _("More than one organisation could be this party. Choose which.")})
    if not possible:
        raise ValidationError({"systems": refusal})
    return possible.pop()
