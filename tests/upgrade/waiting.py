"""Run inside an installation: `queue` leaves a job of every kind waiting, and `finish` prints what they did."""

import json
import sys
from datetime import UTC, datetime, timedelta

import django

MARK = "Queued before the upgrade"
LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)
REGISTER = f"name,latitude,longitude,kwp\n{MARK},63.4,10.4,5\n"


def queue() -> None:

    from pvops.jobs.models import Job, ScheduledRun
    from pvops.jobs.services.queueing import enqueue
    from pvops.jobs.services.registry import HANDLERS, SCHEDULE

    _queue_what_people_ask_for()
    _send_the_other_events()
    for kind in SCHEDULE:
        enqueue(kind, key="scheduled")
        ScheduledRun.objects.update_or_create(kind=kind, defaults={"queued_at": LONG_AGO})
    enqueue("jobs.send_mail", key="due")
    enqueue("agreements.advance", {"agreement_id": 1}, key="1")
    for kind in ("monitoring.revalue", "economics.judge", "economics.fleet_refresh"):
        enqueue(kind, {"system_ids": [1, 2]})
    missing = set(HANDLERS) - set(Job.objects.waiting().values_list("kind", flat=True))
    assert not missing, f"Queue a job of each of these kinds here: {sorted(missing)}"


def _queue_what_people_ask_for() -> None:
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.utils import timezone

    from pvops.accounts.access import Actor
    from pvops.accounts.models import User
    from pvops.assets.models import System
    from pvops.economics.services import runs
    from pvops.imports.services import uploads
    from pvops.imports.services.bulk import accepting
    from pvops.maintenance.services import faults, work_orders
    from pvops.monitoring.services.analyses import start_analysis
    from pvops.overview.services.bulk import background

    users = [User.objects.get(email=f"{role}@demo.example") for role in ("owner", "installer")]
    (owner, installer), system = map(Actor.for_user, users), System.objects.get(pk=1)
    day = timezone.localdate() - timedelta(days=3)
    rows = "".join(f"{day}T{hour:02}:00Z,{hour % 5 + 1}\n" for hour in range(24))
    wind = SimpleUploadedFile("queued.csv", f"start,wind_speed\n{rows}".encode())
    uploads.accept(actor=owner, system=system, files=[wind])
    register, company = SimpleUploadedFile("fleet.csv", REGISTER.encode()), users[1].memberships.get().organisation
    accepting.accept(actor=installer, organisation=company, kind="register", file=register)
    runs.start(actor=owner, case=runs.open_case(actor=owner, name="om-cost"), values={}, example=True)
    fault = faults.report(actor=owner, system=system, symptom="noise", description=MARK)
    background.start(actor=installer, action="prioritise", rows=[("fault", fault.pk)], typed={"priority": "low"})
    work_orders.create(system=system, organisation=company, title=MARK, assignee=users[1])
    start_analysis(actor=owner, system=system)


def _send_the_other_events() -> None:
    from django.utils import timezone

    from pvops.assets import events as assets
    from pvops.maintenance import events as maintenance
    from pvops.monitoring import events as monitoring
    from pvops.readings import events as readings
    from pvops.sources import events as sources
    from pvops.tariffs import events as tariffs

    nobody = 999  # An organisation without agreements or feeds, so that none is ended.
    assets.system_changed.send(assets.SystemChanged(1))
    assets.systems_changed.send(assets.SystemsChanged([1, 2]))
    assets.system_handed_over.send(assets.SystemHandedOver(2, [nobody], 1))
    assets.grant_withdrawn.send(assets.GrantWithdrawn(2, nobody, "installer"))
    readings.readings_stored.send(readings.ReadingsStored([1], timezone.now() - timedelta(days=30), 1))
    sources.weather_stored.send(sources.WeatherStored([1]))
    sources.prices_stored.send(sources.PricesStored(["NO1"], 1))
    tariffs.tariff_changed.send(tariffs.TariffChanged(1))
    monitoring.findings_changed.send(monitoring.FindingsChanged(1, [5], [], [], [], []))
    monitoring.analysed.send(monitoring.Analysed([1, 2], [2]))
    monitoring.revalued.send(monitoring.Revalued([1]))
    maintenance.faults_imported.send(maintenance.FaultsImported([2]))


def finish() -> None:
    """It prints only what does not depend on the day, since a stored queue may be run years later."""
    from django.utils import timezone

    from pvops.accounts.models import Notification
    from pvops.assets.models import System
    from pvops.economics.models import Run
    from pvops.imports.models import BulkImport, Upload
    from pvops.jobs.models import Job, ScheduledRun
    from pvops.jobs.services.queueing import run_waiting
    from pvops.jobs.services.upkeep import enqueue_due
    from pvops.maintenance.models import Fault, WorkOrder

    waited, scheduled = set(Job.objects.waiting()), set(ScheduledRun.objects.values_list("kind", flat=True))
    ran = run_waiting()
    enqueue_due(timezone.now())
    fault, work = Fault.objects.get(description=MARK), WorkOrder.objects.get(title=MARK)
    messages = Notification.objects.filter(path__in=[fault.get_absolute_url(), work.get_absolute_url()])
    analysis = next(job for job in ran if job.kind == "monitoring.analyse")
    effect = {
        "jobs that waited and are done": sum(job.status == "done" for job in ran if job in waited),
        "jobs that failed": [f"{job.kind}: {job.error_message}" for job in ran if job.status != "done"],
        "overdue and queued by the schedule": sorted(scheduled & {job.kind for job in Job.objects.waiting()}),
        "upload": Upload.objects.get(name="queued.csv").status,
        "fleet import": BulkImport.objects.get(name="fleet.csv").status,
        "imported systems": System.objects.filter(name=MARK).count(),
        "model has answered": bool(Run.objects.latest("pk").result),
        "priority": fault.priority,
        "systems analysed": analysis.result["analysed"],
        "messages": sorted(f"{one.user.email}: {one.kind}" for one in messages if one.kind in ("fault", "assignment")),
    }
    print(json.dumps(effect, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    django.setup()
    {"queue": queue, "finish": finish}[sys.argv[1]]()
