from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from pvops.assets import services as assets
from pvops.assets.models import Inverter
from pvops.readings.services import store
from pvops.sources.models import Feed, FeedKey
from pvops.sources.services.connections import interval
from pvops.sources.services.feeds import setup
from pvops.sources.services.feeds.polling import poll_feeds
from pvops.sources.services.fetching import Turn
from pvops_solaredge import pvops_reading_sources
from tests.sources.conftest import at, solaredge

SECRET = "fleet-key-0123456789"


@pytest.fixture(autouse=True)
def portal(clock, service, monkeypatch):
    service.answer = solaredge
    monkeypatch.setenv("PVOPS_SOLAREDGE_URL", service.url)


def add_site(party, system, address="7", **more):
    more = {"since": date(2025, 4, 1)} | (more or {"secret": SECRET})
    return setup.add_feed(actor=party.actor, system=system, source="solaredge", address=address, **more)


def add_device(party, system, service, source):
    party.user.is_admin = True
    feed = setup.add_feed(actor=party.actor, system=system, source=source, address=service.url, since=system.today())
    setup.allow_private(actor=party.actor, feed=feed, allowed=True)


def page(party, system):
    return party.client.get(system.get_absolute_url()).text


def test_a_feed_added_on_the_page_backfills_and_never_shows_its_key(service, system, installer):
    url = reverse("sources:add_feed", args=[system.pk]) + "?source=solaredge"
    refused = installer.client.post(url, {"address": "7/x", "secret": SECRET}).text
    assert "The site id, a number" in refused
    added = installer.client.post(url, {"address": "7", "secret": SECRET, "since": "2025-03-01"}, follow=True).text
    poll_feeds(Turn())
    (stored,) = store.read(system)
    assert stored.start.tolist() == list(range(at("2025-03-01T00:00+01:00"), at("2025-06-20T10:30Z"), 900))
    assert (set(stored.values), system.series.get().delivery) == ({0.25}, "daily")
    assert {asked.headers["X-API-Key"] for asked in service.asked} == {SECRET}
    listed = [installer.api.get("/api/v1/feed-keys/").text, installer.client.get(reverse("sources:feed_keys")).text]
    assert SECRET not in "".join([refused, added, *listed, FeedKey.objects.get().sealed])


def test_a_fleet_shares_its_keys_quota_and_gets_new_days_before_history(service, installer, clock, monkeypatch):
    monkeypatch.setenv("PVOPS_SOLAREDGE_QUOTA", "2/minute")
    mine = {"organisation": installer.organisation.pk, "source": "solaredge"}
    key = installer.api.post("/api/v1/feed-keys/", mine | {"name": "Fleet", "secret": SECRET}).json()["id"]
    for site in "123":
        roof = assets.create_system(
            actor=installer.actor, organisation=installer.organisation, name=site, timezone="UTC"
        )
        body = {"system": roof.pk, "source": "solaredge", "address": site, "key": key}
        assert installer.api.post("/api/v1/feeds/", body).status_code == 201
    for _ in range(2):
        poll_feeds(Turn())
        poll_feeds(Turn())
        clock.shift(61)
    assert [asked.path.split("/")[2] for asked in service.asked] == ["1", "2", "3", "1"]


def test_polls_are_spread_out_to_fit_the_monthly_quota(monkeypatch):
    monkeypatch.delenv("PVOPS_SOLAREDGE_URL")
    (source,) = pvops_reading_sources()
    assert (interval(source, 1), interval(source, 500).days) == (timedelta(hours=3), 10)


def test_a_refused_key_shows_its_cause_until_it_is_replaced(service, system, installer, owner, grid):
    service.answer = lambda asked: (401, b"") if asked.headers["X-API-Key"] == SECRET else solaredge(asked)
    feed = add_site(installer, system)
    poll_feeds(Turn())
    assert "The key is missing or was refused (401)" in page(owner, system)
    assert "SolarEdge" not in page(grid, system)
    assert owner.api.get("/api/v1/feeds/?failing=true").json()["count"] == 1
    assert installer.api.patch(f"/api/v1/feed-keys/{feed.key_id}/", {"secret": "another-key"}).status_code == 200
    poll_feeds(Turn())
    assert "SolarEdge" not in page(owner, system)
    assert store.read(system)


def test_a_key_sealed_under_another_secret_is_asked_for_again(service, system, installer, settings):
    add_site(installer, system)
    settings.SECRET_KEY = "another installation"
    poll_feeds(Turn())
    assert "Enter it again" in page(installer, system)
    assert not service.asked


def test_nobody_borrows_anothers_key_and_a_feed_ends_with_its_makers_access(service, system, installer, owner):
    feed = add_site(installer, system)
    system.grants.filter(organisation=installer.organisation).delete()
    poll_feeds(Turn())
    assert not service.asked
    setup.drop_ungranted(system.pk)
    with pytest.raises(ValidationError, match="must be yours"):
        add_site(owner, system, "8", key=feed.key)


def fronius(body):
    return {"Head": {"RequestArguments": {}, "Status": {"Code": 0}}, "Body": {"Data": body}}


def archive(*inverters):
    channel = {"EnergyReal_WAC_Sum_Produced": {"Unit": "Wh", "Values": {"29400": 200, "29100": 100, "29700": 300}}}
    return fronius({f"inverter/{n}": {"Start": "2025-06-20T00:00:00+02:00", "Data": channel} for n in inverters})


def test_only_the_administrator_lets_a_feed_reach_a_private_address(service, system, owner, outsider):
    service.answer = archive(1)
    feed = setup.add_feed(actor=owner.actor, system=system, source="fronius", address=service.url)
    poll_feeds(Turn())
    assert "The administrator must allow it first" in page(owner, system)
    with pytest.raises(PermissionDenied):
        setup.allow_private(actor=owner.actor, feed=feed, allowed=True)
    assert not service.asked
    outsider.user.is_admin = True
    outsider.user.save()
    assert (
        "Allowed"
        in outsider.client.post(reverse("sources:allow_feed", args=[feed.pk]), {"allow": ""}, follow=True).text
    )
    poll_feeds(Turn())
    (stored,) = store.read(system)
    assert (stored.start[0], stored.values.tolist()) == (at("2025-06-20T08:00+02:00"), [0.1, 0.2, 0.3])
    assert len(service.asked) == 1  # The history waits its 120 seconds.


@pytest.mark.parametrize(("second", "totals"), [("inv2", {"inv1": 0.6, "inv2": 0.6}), ("garage", {None: 1.2})])
def test_inverters_are_matched_by_number_or_else_added_up(service, system, owner, second, totals):
    assets.add_part(actor=owner.actor, part_type=Inverter, system=system, name=second)
    service.answer = archive(1, 2)
    add_device(owner, system, service, "fronius")
    poll_feeds(Turn())
    assert {one.component: one.values.sum() for one in store.read(system)} == pytest.approx(totals)


def test_a_live_counter_bridges_a_drop_out_and_skips_a_reset(service, system, owner, clock):
    add_device(owner, system, service, "fronius_live")
    for total in 5000, 5400, None, 6400, 100, 300:
        service.answer = fronius({"Site": {"E_Total": total}})
        poll_feeds(Turn())
        clock.shift(timedelta(minutes=16))
    assert store.read(system)[0].values.tolist() == [0.4, 1, 0.2]
    assert Feed.objects.get().error is None
