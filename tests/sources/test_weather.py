from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse

from pvops.assets import services as assets
from pvops.assets.models import System
from pvops.monitoring.services.gathering import Gatherer, stamps
from pvops.readings.services import store
from pvops.solar.series import Quantity, Series
from pvops.sources.services import weather
from pvops.sources.services.fetching import Turn
from pvops.sources.services.status import failing_sources
from pvops.sources.services.weather.fetching import fetch_climates, fetch_weather
from tests.plugins.sources.test_replies import pvgis
from tests.sources.conftest import NOW, at, open_meteo


@pytest.fixture(autouse=True)
def weather_service(clock, service, monkeypatch):
    service.answer = open_meteo
    monkeypatch.setenv("PVOPS_OPEN_METEO_URL", service.url)


def add_system(party, latitude, longitude):
    place = {"latitude": latitude, "longitude": longitude, "timezone": "Europe/Oslo"}
    return assets.create_system(actor=party.actor, organisation=party.organisation, name="Roof", **place)


def produce(system, first, days):
    kwh = np.tile([max(0, 3 - 0.4 * abs(hour - 11)) for hour in range(24)], days)
    store.write(system, [Series.regular(Quantity.PRODUCTION, None, at(first), 3600, kwh)])


def light(system):
    return next(one for one in weather.read(system) if one.quantity is Quantity.GHI)


def page(party, system):
    return party.client.get(system.get_absolute_url()).text


def test_neighbours_share_one_fetch_that_names_only_their_cell(service, system, outsider, run_jobs):
    neighbour = add_system(outsider, 59.9312, 10.7788)
    run_jobs()
    assert [(a.query["latitude"], a.query["longitude"]) for a in service.asked] == [("59.9", "10.8")] * 2
    assert light(neighbour).end[-1] == light(system).end[-1] == at("2025-06-20T10:00Z")
    fetch_weather(Turn())
    assert len(service.asked) == 2


def test_a_simulated_system_neither_fetches_nor_sees_real_weather(service, system, outsider, run_jobs):
    System.objects.update(simulated=True)
    run_jobs()
    fetch_weather(Turn())
    assert not service.asked
    add_system(outsider, system.latitude, system.longitude)
    run_jobs()
    assert service.asked
    assert weather.read(System.objects.get(pk=system.pk)) == []


def test_new_weather_is_analysed_and_credited(service, system, owner, run_jobs, clock, django_assert_num_queries):
    service.answer = (503, b"")
    produce(system, "2025-05-20T00:00Z", 30)
    run_jobs()
    before = stamps([system.pk], NOW)
    assert "The service is down or overloaded (503)" in page(owner, system)
    assert "Measured against expected" in page(owner, system)
    service.answer = open_meteo
    clock.shift(timedelta(minutes=6))
    fetch_weather(Turn())
    assert "monitoring.analyse" in {job.kind for job in run_jobs()}
    assert stamps([system.pk], NOW) != before
    assert len(Gatherer([system.pk], NOW).evidence(system).service_weather) == 2
    assert "Weather data by Open-Meteo.com" in page(owner, system)
    assert "failing" not in page(owner, system)
    with django_assert_num_queries(1):
        weather.read(system)


def test_a_failing_service_is_left_alone_for_longer_each_time(service, system, clock, monkeypatch):
    monkeypatch.setenv("PVOPS_OPEN_METEO_KEY", "paid-key")
    service.answer = (503, {"reason": "no room for paid-key"})
    for _ in range(10):
        fetch_weather(Turn())
        clock.shift(timedelta(minutes=4))
    assert len(service.asked) == 3
    (failure,) = failing_sources()
    assert str(failure.cause) == "The service is down or overloaded (503: no room for …)."


def test_history_resumes_within_the_quota_without_gaps_or_repeats(service, system, clock, monkeypatch):
    monkeypatch.setenv("PVOPS_OPEN_METEO_QUOTA", "46/hour")
    produce(system, "2022-01-02T00:00Z", 1)
    fetch_weather(Turn())
    assert light(system).start[0] > at("2023-01-01T00:00Z")
    assert not failing_sources()
    clock.shift(timedelta(minutes=61))
    fetch_weather(Turn())
    assert light(system).start.tolist() == list(range(at("2022-01-01T00:00Z"), at("2025-06-20T10:00Z"), 3600))
    assert len({asked.query["start_date"] for asked in service.asked}) == len(service.asked) == 5


def test_provisional_days_are_fetched_again_and_a_null_erases_nothing(service, system, clock):
    fetch_weather(Turn())

    def corrected(asked):
        body = open_meteo(asked)
        body["hourly"]["shortwave_radiation"] = [
            700 if v == 600 else None for v in body["hourly"]["shortwave_radiation"]
        ]
        return body

    service.answer = corrected
    clock.shift(timedelta(days=1))
    fetch_weather(Turn())
    days = light(system).between(at("2025-06-10T00:00Z"), at("2025-06-20T00:00Z")).values.reshape(10, 24)
    assert days.max(axis=1).tolist() == [600] + [700] * 9


def test_the_typical_year_is_kept_and_the_horizon_offered(service, system, owner, monkeypatch):
    monkeypatch.setenv("PVOPS_PVGIS_URL", service.url)
    service.answer = pvgis
    fetch_climates(Turn())
    fetch_climates(Turn())
    assert len(service.asked) == 3
    assert ([len(one) for one in weather.typical_year(system)], weather.read(system)) == ([8760] * 5, [])
    assert "rises up to 20°" in owner.client.get(reverse("sources:sources", args=[system.pk])).text
    shown = owner.client.post(reverse("sources:accept_horizon", args=[system.pk]), follow=True).text
    assert "Use this horizon" not in shown
    assert System.objects.get().horizon[12] == 20


def test_the_api_gives_the_hours_with_their_credit(system, grid):
    fetch_weather(Turn())
    body = grid.api.get(f"/api/v1/systems/{system.pk}/weather/?days=1").json()
    assert body["series"][0]["values"][8:11] == [360, 440, None]
    assert body["credits"][0]["url"] == "https://open-meteo.com/"
