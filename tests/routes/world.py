"""One of every kind of record, with markers planted in them."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from pvops.accounts.models import Organisation
from pvops.accounts.services import invitations
from pvops.accounts.services.people import create_token
from pvops.agreements.services import drafts, exclusions, lifecycle, statements
from pvops.assets import services as assets
from pvops.assets.models import Equipment, Module
from pvops.assets.services.warranties import add_warranty
from pvops.economics.services import runs as economics
from pvops.imports.models import BulkImport
from pvops.imports.services import uploads
from pvops.jobs.services.queueing import run_waiting
from pvops.maintenance.services import calendar, faults, inspections, labels, work_orders, work_parts
from pvops.monitoring.models import Finding
from pvops.sdk import Column, Table
from pvops.sdk.host.rendering import pack
from pvops.sources.services.feeds.setup import add_feed
from pvops.tariffs.models import Tariff
from pvops.text import Text
from tests.cast import join
from tests.maintenance.pictures import phone_photo

MARKUP = '"><script>plant()</script>'
# Each marker, and who may see it. An amount is looked for however its thousands are set apart.
MARKERS = {
    "system-marker": "ROIG",
    "fault-marker": "ROIG",
    "comment-marker": "ROI",
    "photo-marker": "ROI",
    "work-marker": "ROI",
    "inspection-marker": "ROI",
    "warranty-marker": "ROI",
    "agreement-marker": "ROI",
    "terms-marker": "ROI",
    "draft-marker": "I",
    "template-marker": "I",
    "upload-marker": "RO",
    "invited-marker": "O",
    (INVESTMENT := 918273): "ROI",
    (REPAIR_COST := 827364): "ROI",
    (PRICE := 736455): "ROI",
    (FEE := 645546): "ROI",
    (TARIFF := 54637): "ROI",
    (OWN_COST := 463728): "I",
    (PART_COST := 372819): "I",
}


def marked(name):
    return f"{name}-marker{MARKUP}"


def people():
    kinds = {"X": "owner", "O": "owner", "I": "installer", "G": "grid_company"}
    cast = {who: join(Organisation.objects.create(name=who + MARKUP, kind=kind), who) for who, kind in kinds.items()}
    cast["R"] = join(cast["O"].organisation, "R", "read_only")
    for party in cast.values():
        party.user.name += MARKUP
        party.user.save()
    return cast


def records(cast):
    world = _accounts(cast["O"]) | _system(cast)
    world |= _maintenance(cast, world["system"]) | _agreements(cast, world["system"])
    assert not [job.error for job in run_waiting() if job.error]
    said = Text("{words}", words=MARKUP).to_json()
    world["finding"] = Finding.objects.create(
        system=world["system"],
        kind="outage",
        start=timezone.now() - timedelta(days=3),
        confidence="likely",
        basis="sensor",
        lost_kwh=1,
        summary=said,
        advice=said,
    )
    world["series"] = world["system"].series.get()
    world |= _economics(cast["O"].actor, world["system"])
    world["import"] = BulkImport.objects.create(organisation=cast["O"].organisation, kind="register", name=MARKUP)
    return {name: getattr(each, "pk", each) for name, each in world.items()}


def _accounts(owner):
    household = {"actor": owner.actor, "organisation": owner.organisation}
    invitation, secret = invitations.invite(**household, role="read_only", email="invited-marker@example.org")
    return {
        "household": owner.organisation,
        "member": join(owner.organisation, "colleague", "technician").membership,
        "member_invitation": invitation,
        "member_secret": secret,
        "token": create_token(**household, name=MARKUP)[0],
        "setup_key": "spent",
        "reset_user": "MQ",
        "reset_token": "spent",
    }


def _system(cast):
    actor = cast["O"].actor
    place = {"latitude": 59.9, "longitude": 10.7, "timezone": "Europe/Oslo", "address": MARKUP}
    system = assets.create_system(
        actor=actor, organisation=cast["O"].organisation, name=marked("system"), kwp=6, investment=INVESTMENT, **place
    )
    assets.grant(system=system, organisation=cast["G"].organisation, role="grid_company")
    array = system.inverters.get().arrays.get()
    invitation, secret = assets.invite(actor=actor, system=system, role="installer")
    rows = "".join(f"2025-06-01T{hour:02}:00Z,{max(0, 4 - abs(hour - 11) / 2)}\n" for hour in range(24))
    file = SimpleUploadedFile("upload-marker.csv", f"start,production_kwh\n{rows}".encode())
    [upload] = uploads.accept(actor=actor, system=system, files=[file])
    years = {"starts": date(2020, 1, 1), "ends": date(2099, 1, 1)}
    return {
        "system": system,
        "grant": assets.grant(system=system, organisation=cast["I"].organisation, role="installer"),
        "inverter": array.inverter,
        "array": array,
        "module": assets.add_part(actor=actor, part_type=Module, array=array, serial=MARKUP),
        "equipment": assets.add_part(actor=actor, part_type=Equipment, system=system, kind="battery", model=MARKUP),
        "warranty": add_warranty(actor=actor, system=system, provider=marked("warranty"), **years),
        "tariff": Tariff.objects.create(system=system, valid_from=date(2020, 1, 1), price=TARIFF),
        "feed": (
            feed := add_feed(actor=cast["I"].actor, system=system, source="solaredge", address="1", secret="k" * 8)
        ),
        "feed_key": _set_aside(feed).key,
        "inverter_name": array.inverter.name,
        "invitation": invitation,
        "system_secret": secret,
        "upload": upload,
        "job": upload.job,
        "catalogue": "inverters",
    }


def _maintenance(cast, system):
    actor, photo = cast["I"].actor, phone_photo("photo-marker.jpg")
    fault = faults.report(actor=actor, system=system, symptom="smoke", description=marked("fault"), photos=[photo])
    faults.update(actor=actor, fault=fault, repair_cost=Decimal(REPAIR_COST))
    faults.comment(actor=actor, fault=fault, text=marked("comment"))
    work = work_orders.create(
        actor=actor,
        system=system,
        fault=fault,
        title=marked("work"),
        date=system.today(),
        assignee=actor.user,
        labour_cost=Decimal(OWN_COST),
        labour_price=Decimal(PRICE),
    )
    inspection = inspections.create(
        actor=actor, system=system, kind="thermography", at=timezone.now(), poa_global=800, notes=marked("inspection")
    )
    label = labels.create(actor=actor, system=system)
    return {
        "fault": fault,
        "step": "acknowledge",
        "photo": system.attachments.get(),
        "label": label,
        "label_token": label.token,
        "work": work,
        "part": work_parts.add_part(actor=actor, order=work, name=MARKUP, unit_cost=Decimal(PART_COST)),
        "inspection": inspection,
        "result": inspections.add_result(actor=actor, inspection=inspection, label=MARKUP, pattern="cell", delta_t_k=2),
        "calendar_secret": calendar.issue(actor=cast["G"].actor).rpartition("/")[2].removesuffix(".ics"),
    }


def _agreements(cast, system):
    actor, year = cast["I"].actor, system.today().year - 1

    def draft(name, first_day, **terms):
        made = drafts.create_agreement(actor=actor, name=name, systems=[system], effective_from=first_day, **terms)
        return made.versions.get()

    terms = {"fixed_fee": Decimal(FEE), "included_work": marked("terms"), "statement_period": "month"}
    version = draft(marked("agreement"), date(year, 1, 1), term_months=36, **terms)
    lifecycle.offer(actor=actor, version=version)
    lifecycle.accept(actor=cast["O"].actor, version=version)
    agreement = type(version.agreement).objects.get()
    period = {"start": agreement.midnight(date(year, 6, 1)), "end": agreement.midnight(date(year, 6, 2))}
    offered = drafts.revise(actor=actor, agreement=agreement, effective_from=system.today() + timedelta(days=60))
    lifecycle.offer(actor=actor, version=offered)
    return {
        "agreement": agreement,
        "offer": offered,
        "draft": draft(marked("draft"), date(year + 20, 1, 1), included_work=marked("draft")),
        "template": drafts.create_template(actor=actor, organisation=cast["I"].organisation, name=marked("template")),
        "exclusion": exclusions.exclude(
            actor=actor, agreement=agreement, system=system, reason="snow", note=MARKUP, **period
        ),
        "statement": statements.issue(actor=actor, agreement=agreement, period=f"{year}-01"),
        "company": cast["I"].organisation,
        "snow_start": f"{year}-03-01T00:00Z",
        "snow_end": f"{year}-03-02T00:00Z",
        "open_period": f"{year}-02",
    }


def _set_aside(feed):
    """Leaves the inverter free for the feed that the walk adds."""
    feed.inverter = "removed"
    feed.save()
    return feed


def _economics(actor, system):
    case = economics.open_case(actor=actor, name="snow-load", system=system)
    run = economics.start(actor=actor, case=case, values={}, example=True)
    run_waiting()
    run.refresh_from_db()
    table = Table("table", Text("Table"), [Column("text", Text("Text"))], [[MARKUP]])
    run.packed = pack(replace(run.result, tables=[table], charts=[], proposal=Text("{words}", words=MARKUP)))
    run.save()
    return {"model": run.model, "run": run, "table_number": 1}
