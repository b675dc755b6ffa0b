"""Run inside an installation: `furnish` adds what a demo lacks, and `facts` prints what people can read there."""

import hashlib
import json
import sys
from datetime import timedelta

import django

PASSWORD = "a stored test password"
FEED_KEY = "a-stored-feed-key"


def furnish():
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.utils import timezone

    from pvops.accounts.access import Actor
    from pvops.accounts.models import User
    from pvops.assets.models import System
    from pvops.assets.services import create_system, delete_system
    from pvops.imports.services import uploads
    from pvops.jobs.services.queueing import run_waiting
    from pvops.maintenance.services import faults
    from pvops.sources.services.feeds.setup import add_key
    from tests.maintenance.pictures import phone_photo

    user = User.objects.get(email="owner@demo.example")
    user.set_password(PASSWORD)
    user.save()
    actor, household = Actor.for_user(user), user.memberships.get().organisation
    system = System.objects.visible_to(actor).earliest("pk")
    faults.report(actor=actor, system=system, symptom="noise", description="Blåbær ΔT", photos=[phone_photo()])
    day = timezone.localdate() - timedelta(days=2)
    rows = "".join(f"{day}T{hour:02}:00Z,{hour % 5 + 1}\n" for hour in range(24))
    uploads.accept(
        actor=actor, system=system, files=[SimpleUploadedFile("wind.csv", f"start,wind_speed\n{rows}".encode())]
    )
    add_key(actor=actor, organisation=household, source="solaredge", name="Portal", secret=FEED_KEY)
    delete_system(
        actor=actor, system=create_system(actor=actor, organisation=household, name="Deleted", timezone="UTC")
    )
    assert not [job.error for job in run_waiting() if job.error]


def facts():
    """A fact may be added here later, but not reworded: stored folders are compared by the ones that they name."""
    from django.test import Client
    from django.urls import reverse

    from pvops.agreements.models import Statement
    from pvops.assets.models import System
    from pvops.imports.models import Upload
    from pvops.maintenance.models import Attachment, Fault
    from pvops.monitoring.models import Finding
    from pvops.readings.services import store
    from pvops.sources.models import FeedKey
    from pvops.sources.services.feeds.sealing import unseal
    from pvops.web.text import say

    def digest(*parts):
        return hashlib.sha256(b"".join(map(bytes, parts))).hexdigest()[:16]

    def each(model, *names, more=lambda row: []):
        rows = model.objects.order_by("pk")
        return [" | ".join(map(str, [row.pk, *(getattr(row, name) for name in names), *more(row)])) for row in rows]

    def bytes_of(series):
        arrays = series.start.astype("<i8"), series.end.astype("<i8"), series.values.round(4).astype("<f8")
        return [array.tobytes() for array in arrays]

    browser = Client(headers={"Host": "localhost"})
    browser.post(reverse("accounts:sign_in"), {"username": "owner@demo.example", "password": PASSWORD})
    me = browser.get("/api/v1/me/").json()
    lists = {
        "systems": System,
        "findings": Finding,
        "faults": Fault,
        "attachments": Attachment,
        "statements": Statement,
    }
    pages = [
        model.objects.get(pk=row["id"]).get_absolute_url()
        for name, model in lists.items()
        for row in browser.get(f"/api/v1/{name}/").json()["results"][:3]
    ]
    statuses = {page: browser.get(page).status_code for page in pages}
    found = {
        "signed in as": me["email"],
        "pages that open": list(statuses.values()).count(200),
        "pages that fail": [page for page, status in statuses.items() if status != 200],
        "readings": sorted(
            f"{system.pk} | {one.quantity} | {one.component} | {len(one)} | {digest(*bytes_of(one))}"
            for system in System.objects.all()
            for one in store.read(system)
        ),
        "findings": each(Finding, "system_id", "kind", "start", "end", "lost_kwh", more=lambda row: [say(row.summary)]),
        "faults": each(Fault, "system_id", "status", "description", "reported_at", "repair_cost", "downtime"),
        "photos": each(Attachment, "record_id", "name", more=lambda row: [digest(row.data)]),
        "statements": each(Statement, "number", "first_day", "total", more=lambda row: [row.figures.owner_name]),
        "uploads": each(Upload, "name", more=lambda row: [digest(row.file.read())]),
        "feed keys": each(FeedKey, more=lambda row: [unseal(row.sealed)]),
    }
    print(json.dumps(found, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    django.setup()
    {"furnish": furnish, "facts": facts}[sys.argv[1]]()
