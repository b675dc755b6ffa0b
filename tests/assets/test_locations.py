import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from pvops.assets.domain.locations import locate
from pvops.assets.models import System
from tests.assets.test_pages import HOME, as_shown

OSLO = "Europe/Oslo"


@pytest.mark.parametrize(
    "typed",
    [
        *("59,91 10,75", "59.91,10.75", "59,91, 10,75", "59,91,10,75", "(59.91; 10.75)", "59.91° N, 10.75° Ø"),
        *("N59.91 E10.75", "10.75E 59.91N", "59°54'36\"N 10°45'00.0\"E", "N 59° 54,6' Ø 10° 45'"),
        "https://www.google.com/maps/place/Roof/@59.8,10.6,17z/data=!3m1!8m2!3d59.91!4d10.75",
        "https://www.google.com/maps/@59.91,10.75,15z",
        "maps.google.com/?q=59.91%2C+10.75",
        "https://www.openstreetmap.org/?mlat=59.91&mlon=10.75#map=12/59.8/10.6",
        "https://www.openstreetmap.org/#map=17/59.91/10.75",
        "https://maps.apple.com/?ll=59.91,10.75&q=Roof",
        "https://www.bing.com/maps?cp=59.91%7E10.75&lvl=11",
        "geo:59.91,10.75",
    ],
)
def test_coordinates_are_read_however_they_are_written(typed):
    found = locate(typed, OSLO)
    assert (found.latitude, found.longitude, found.town) == (59.91, 10.75, None)


@pytest.mark.parametrize("typed", ["-0.5, -78.5", "0°30'S 78°30'W", "-0°30' \N{MINUS SIGN}78°30'"])
def test_south_and_west_are_negative(typed):
    found = locate(typed, "America/Guayaquil")
    assert (found.latitude, found.longitude) == (-0.5, -78.5)


@pytest.mark.parametrize(
    ("typed", "name"),
    [("bergen", "Bergen"), ("TROMSO", "Tromsø"), ("Torget 1, 1440 Drøbak, Norge", "Drøbak"), ("Ås, Akershus", "Ås")],
)
def test_a_town_is_found_in_the_country_of_the_time_zone(typed, name):
    found = locate(typed, OSLO)
    assert found.town.names[0] == name
    assert found.latitude > 59


@pytest.mark.parametrize(
    ("typed", "zone", "cause"),
    [
        *((typed, OSLO, "Give both coordinates") for typed in ("59,91", "59.91", "1440", "59.91 N", "59,91,10")),
        ("10.75, 59.91", OSLO, "changed places"),
        ("6650000 262000", OSLO, "within ±90"),
        ("59N 10S", OSLO, "north or south"),
        ("59°74'N 10°45'E", OSLO, "below 60"),
        ("https://maps.app.goo.gl/abc", OSLO, "holds no latitude"),
        ("https://norgeskart.no/#!?zoom=9&lat=6650000.1&lon=262000.2", OSLO, "holds no latitude"),
        ("Atlantis", OSLO, "No town of this name"),
        ("Bergen, Finnmark", OSLO, "No town of this name"),
        ("Bergen", "Europe/Berlin", "Several towns have this name. Type one of: Bergen, Lower Saxony; "),
        ("Bergen", "UTC", "Choose the time zone"),
    ],
)
def test_what_is_no_single_place_is_refused_with_its_cause(typed, zone, cause):
    with pytest.raises(ValidationError, match=cause):
        locate(typed, zone)


def test_a_town_is_approximate_until_coordinates_are_given(owner):
    owner.client.post(reverse("assets:add"), HOME | {"location": "Drøbak"})
    url = reverse("assets:edit", args=[System.objects.get().pk])
    stored = System.objects.values_list("name", "latitude", "approximate_location")
    owner.client.post(url, as_shown(owner.client, url) | {"name": "Cabin"})
    assert stored.get() == ("Cabin", pytest.approx(59.66, abs=0.01), True)
    owner.client.post(url, as_shown(owner.client, url) | {"location": "59,67 10,64"})
    assert stored.get() == ("Cabin", 59.67, False)


def test_typing_brings_suggestions_and_the_nearest_town(owner):
    def answer(typed):
        return owner.client.get(reverse("assets:locate"), {"location": typed, "timezone": OSLO}).text

    assert '<option value="Drøbak, Frogn, Akershus">' in answer("drøb")
    assert "The centre of Drøbak" in answer("Drøbak, Frogn, Akershus")
    assert "Near Drøbak" in answer("59,67 10,64")
    assert "check both" in answer("40, -3")
