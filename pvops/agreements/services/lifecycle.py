"""Draft → offered → accepted → active → ended."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.agreements import access
from pvops.agreements.domain.periods import DAY, end_after_notice, months_after, notice_by
from pvops.agreements.models import Agreement, Version
from pvops.agreements.models.agreements import shared_systems
from pvops.agreements.services import deadlines, drafts, visits
from pvops.agreements.services.common import lock, tell
from pvops.assets.models import System
from pvops.assets.services.saving import save
from pvops.text import Text

State = Agreement.State
REMINDER = timedelta(days=30)


@transaction.atomic
def offer(*, actor: Actor, version: Version) -> Version:
    agreement = lock(version.agreement)
    access.require_installer(actor, agreement)
    _expect(version, Version.State.DRAFT, _("Only a draft can be offered."))
    drafts.check(version, list(version.systems.all()))
    version.state, version.offered_at = Version.State.OFFERED, timezone.now()
    save(version, actor)
    if agreement.state == State.DRAFT:
        agreement.state, agreement.offered_at = State.OFFERED, version.offered_at
        save(agreement, actor)
    subject = Text("{installer} offers terms for {name}", installer=agreement.installer.name, name=agreement.name)
    body = Text("Read them, then accept or decline.")
    tell(agreement, [agreement.owner_id], f"offered:{version.pk}", subject, body, version.get_absolute_url())
    return version


@transaction.atomic
def accept(*, actor: Actor, version: Version) -> Version:
    agreement = lock(version.agreement)
    access.require_owner(actor, agreement)
    _expect(version, Version.State.OFFERED, _("These terms are not on offer."))
    if version.covered().count() < max(1, version.systems.count()):
        raise ValidationError(_("The two parties no longer share all these systems. Ask for a new offer."))
    if agreement.last_day is None:
        agreement.state, agreement.first_day = State.ACCEPTED, version.effective_from
        agreement.last_day = months_after(version.effective_from, version.term_months) - DAY
    else:
        # An answer that comes late must not reach back into days that have passed.
        version.effective_from = max(version.effective_from, agreement.today())
    _refuse_overlap(version)
    _decide(actor, version, Version.State.ACCEPTED)
    save(agreement, actor)
    subject = Text("{owner} accepted {name}", owner=agreement.owner.name, name=agreement.name)
    body = Text("The terms apply from {day}.", day=version.effective_from)
    tell(agreement, [agreement.installer_id], f"accepted:{version.pk}", subject, body)
    advance(agreement=agreement)
    return version


@transaction.atomic
def decline(*, actor: Actor, version: Version) -> Version:
    agreement = lock(version.agreement)
    access.require_owner(actor, agreement)
    _take_off_the_table(actor, version, Version.State.DECLINED)
    subject = Text("{owner} declined terms for {name}", owner=agreement.owner.name, name=agreement.name)
    tell(agreement, [agreement.installer_id], f"declined:{version.pk}", subject, Text("You can offer other terms."))
    return version


@transaction.atomic
def withdraw(*, actor: Actor, version: Version) -> Version:
    access.require_installer(actor, lock(version.agreement))
    _take_off_the_table(actor, version, Version.State.WITHDRAWN)
    return version


def last_day_after_notice(agreement: Agreement) -> date:
    """The day on which the agreement would end if notice were given today."""
    version = agreement.current_version()
    if not agreement.running or version is None or agreement.last_day is None:
        raise ValidationError(_("Notice can be given only on an agreement that is accepted and has not ended."))
    if agreement.notice_given_on:
        raise ValidationError(_("Notice has already been given."))
    months = {"notice_months": version.notice_months, "renewal_months": version.renewal_months}
    return end_after_notice(agreement.last_day + DAY, agreement.today(), **months) - DAY


@transaction.atomic
def give_notice(*, actor: Actor, agreement: Agreement) -> Agreement:
    party = access.managed_party(actor, lock(agreement))
    agreement.last_day = last_day_after_notice(agreement)
    agreement.notice_given_on, agreement.notice_given_by_id = agreement.today(), party
    save(agreement, actor)
    subject = Text("Notice has been given on {name}", name=agreement.name)
    tell(agreement, _both(agreement), "notice", subject, Text("Its last day is {day}.", day=agreement.last_day))
    return agreement


@transaction.atomic
def advance(*, agreement: Agreement) -> None:
    """Does whatever the calendar asks for today. Safe to repeat, and catches up after days without a run."""
    if not lock(agreement).running:
        return
    assert agreement.first_day and agreement.last_day
    before, today = (agreement.state, agreement.last_day), agreement.today()
    while today > agreement.last_day and (months := renewal_months(agreement)):
        agreement.last_day = months_after(agreement.last_day + DAY, months) - DAY
    if today >= agreement.first_day:
        agreement.state = State.ENDED if today > agreement.last_day else State.ACTIVE
    if agreement.running and not any(version.covered().exists() for version, _f, _e in agreement.stretches(today)):
        # With no system left to look after, the fee must stop too.
        agreement.state, agreement.last_day = State.ENDED, max(today, agreement.first_day - DAY)
    if before != (agreement.state, agreement.last_day):
        agreement.save()

    name, last = agreement.name, agreement.last_day
    if agreement.state == State.ENDED:
        for version in agreement.versions.pending():
            version.state = Version.State.WITHDRAWN
            version.save()
        subject = Text("{name} has ended", name=name)
        tell(agreement, _both(agreement), "ended", subject, Text("Its last day was {day}.", day=last))
    else:
        if last != before[1]:
            subject = Text("{name} has been renewed", name=name)
            tell(agreement, _both(agreement), f"renewed:{last}", subject, Text("It now runs to {day}.", day=last))
        _remind(agreement, today, last)
        visits.plan(agreement=agreement)
    deadlines.refresh_agreement(agreement=agreement)


@transaction.atomic
def follow_access(*, system: System, organisation_ids: list[int]) -> None:
    """These organisations have lost a role in the system. Tells the parties to the agreements that it drops out of."""
    theirs = Q(owner__in=organisation_ids) | Q(installer__in=organisation_ids)
    for agreement in Agreement.objects.filter(theirs, versions__systems=system).distinct():
        today = lock(agreement).today()
        named = any(version.systems.contains(system) for version, _first, _end in agreement.stretches(today))
        if not (agreement.running and named) or shared_systems(*_both(agreement)).contains(system):
            continue
        advance(agreement=agreement)
        subject = Text("{system} is no longer covered by {name}", system=system.name, name=agreement.name)
        if agreement.running:
            body = Text("The two parties no longer share it. The fixed fee stands until they agree on new terms.")
        else:
            body = Text("The two parties no longer share it. No system is left, so the agreement and its fees end.")
        tell(agreement, _both(agreement), f"lost:{system.pk}:{today}", subject, body)


def renewal_months(agreement: Agreement) -> int:
    """For how long it renews when its term is up. 0 if it ends then."""
    version = agreement.version_on(agreement.last_day) if agreement.last_day else None
    return version.renewal_months if version and not agreement.notice_given_on else 0


def notice_deadline(agreement: Agreement) -> date | None:
    version = agreement.current_version()
    if not (version and agreement.last_day and agreement.running and renewal_months(agreement)):
        return None
    return notice_by(agreement.last_day + DAY, version.notice_months)


def _remind(agreement: Agreement, today: date, last: date) -> None:
    if deadline := notice_deadline(agreement):
        if today <= deadline <= today + REMINDER:
            subject = Text("{name} will be renewed", name=agreement.name)
            body = Text("To end it on {last}, give notice by {day}.", last=last, day=deadline)
            tell(agreement, _both(agreement), f"renewing:{last}", subject, body)
    elif last <= today + REMINDER:
        subject = Text("{name} ends soon", name=agreement.name)
        tell(agreement, _both(agreement), f"ending:{last}", subject, Text("Its last day is {day}.", day=last))


def _both(agreement: Agreement) -> list[int]:
    return [agreement.installer_id, agreement.owner_id]


def _expect(version: Version, state: Version.State, refusal: str) -> None:
    agreement = version.agreement
    version.refresh_from_db()
    version.agreement = agreement
    if version.state != state:
        raise ValidationError(refusal)


def _decide(actor: Actor, version: Version, state: Version.State) -> None:
    version.state, version.decided_at, version.decided_by = state, timezone.now(), actor.user
    save(version, actor)


def _take_off_the_table(actor: Actor, version: Version, state: Version.State) -> None:
    _expect(version, Version.State.OFFERED, _("These terms are not on offer."))
    _decide(actor, version, state)
    if version.agreement.state == State.OFFERED:
        version.agreement.state = State.DRAFT
        save(version.agreement, actor)


def _refuse_overlap(version: Version) -> None:
    """Checked only on acceptance, since the refusal would tell an installer of a competitor's agreement."""
    agreement, systems = version.agreement, version.systems.values("pk")
    list(Organisation.objects.select_for_update(no_key=True).filter(pk=agreement.owner_id).values_list("pk"))
    assert agreement.last_day
    end = date.max if version.renewal_months and not agreement.notice_given_on else agreement.last_day + DAY
    others = Agreement.objects.filter(owner=agreement.owner_id, versions__systems__in=systems).exclude(pk=agreement.pk)
    for other in others.distinct():
        rivals = [one for one, _first, _end in other.stretches(version.effective_from, end)]
        if other.running and renewal_months(other) and other.last_day and other.last_day + DAY < end:
            rivals += other.versions.filter(state=Version.State.ACCEPTED).reverse()[:1]
        for rival in rivals:
            if system := rival.covered().filter(pk__in=systems).first():
                message = _("%(system)s is already covered by %(name)s at that time. Give notice on that first.")
                raise ValidationError(message % {"system": system, "name": other})
