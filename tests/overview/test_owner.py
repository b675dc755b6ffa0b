import re
from datetime import UTC, date, datetime

import pytest

from pvops.assets.models import System
from pvops.assets.services import create_from_description
from pvops.monitoring.models import Finding, Summary
from pvops.readings.services import store
from pvops.simulation import Plant, roof, simulate
from pvops.tariffs.models import Tariff
from tests.monitoring.fixtures import add_system, finding, summer

PRODUCED = sum(one.values.sum() for one in summer().readings)


def answer(party, address="/"):
    found = re.search(r'<p id="answer">(.*?)</p>', party.client.get(address, follow=True).text)
    return found and found[1].replace("\N{NO-BREAK SPACE}", " ")


def amount(sentence):
    return pytest.approx(float(re.search(r"about ([\d,]+)", sentence)[1].replace(",", "")), abs=1)


@pytest.fixture
def july(time_machine):
    time_machine.move_to(datetime(2025, 7, 1, tzinfo=UTC))


def test_the_owner_gets_health_and_money_in_one_sentence_at_an_assumed_price(july, owner, twin, script):
    script.run()
    assert answer(owner).startswith("Your system is all right, and it has earned about")
    assert amount(answer(owner)) == PRODUCED
    assert "is assumed to be worth" in owner.client.get(twin.get_absolute_url()).text
    assert "kWh expected." in owner.client.get(twin.get_absolute_url()).text
    script.run(finding(10))
    assert answer(owner).startswith("Your system needs attention, and")
    assert "Look at its display." in owner.client.get(twin.get_absolute_url()).text


def test_old_readings_do_not_vouch_for_today(owner, twin, script):
    script.run()
    assert answer(owner).startswith("Your system was all right on 29 June 2025, and it had by then earned")
    assert "Add newer readings" in owner.client.get(twin.get_absolute_url()).text


@pytest.mark.parametrize(("hour", "words"), [(22, "to the end of 28 June 2025."), (0, "up to 28 June 2025, 02:00.")])
def test_readings_that_end_at_local_midnight_are_not_dated_the_next_day(owner, twin, script, hour, words):
    script.run()
    Summary.objects.update(last_reading_at=datetime(2025, 6, 28, hour, tzinfo=UTC))
    assert f"Readings {words}" in owner.client.get(twin.get_absolute_url()).text


def test_a_grid_company_gets_neither_money_nor_the_price_question(grid, twin, script):
    script.run()
    assert "NOK" not in grid.client.get(twin.get_absolute_url()).text


def test_abroad_nothing_is_assumed_and_one_answer_sets_price_and_currency(july, owner, twin, script):
    System.objects.update(timezone="Europe/Copenhagen")
    script.run()
    assert answer(owner) == "Your system is all right."
    address = f"/systems/{twin.pk}/price/"
    assert owner.client.post(address, {"price": "2,5", "currency": "kroner"}).context["form"].errors.keys() == {
        "currency"
    }
    assert not Tariff.objects.exists()
    owner.client.post(address, {"price": "2,5", "currency": "DKK"})
    assert "DKK" in answer(owner)
    assert amount(answer(owner)) == 2.5 * PRODUCED
    assert "has a tariff already" in owner.client.post(address, {"price": "3"}).text


def test_a_finding_without_a_tariff_asks_for_one_price_and_then_shows_its_cost(owner, grid, twin, script):
    script.run(finding(10))
    Finding.objects.update(lost_kwh=40)
    page = Finding.objects.get().get_absolute_url()
    assert all("about 40\xa0NOK" in owner.client.get(url).text for url in (page, twin.get_absolute_url()))
    assert "NOK" not in grid.client.get(page).text
    System.objects.update(timezone="Europe/Copenhagen", currency="DKK")
    assert "Give one price to see what this has cost" in owner.client.get(page).text
    after = owner.client.post(f"/systems/{twin.pk}/price/?next={page}", {"price": "2"}, follow=True)
    assert (after.redirect_chain, "80\xa0DKK" in after.text, "Give one" in after.text) == ([(page, 302)], True, False)


def test_an_owner_of_several_systems_gets_their_sum_and_is_told_what_it_leaves_out(july, owner, twin, script):
    store.write(add_system(owner, "Barn"), summer().readings)
    add_system(owner, "Cabin")
    script.run()
    assert answer(owner).startswith("Nothing urgent has been found in your 3 systems, and together")
    assert amount(answer(owner)) == 2 * PRODUCED
    assert "leaves out 1 system" in owner.client.get("/").text


def test_without_weather_the_shortfall_is_put_down_to_clouds(owner, script):
    # With two inverters, each would be compared with the other.
    system = create_from_description(actor=owner.actor, organisation=owner.organisation, description=roof())
    store.write(system, simulate(Plant(system=roof(), seed=1), date(2025, 5, 1), 60).readings)
    script.run()
    page = owner.client.get("/", follow=True).text
    assert all(words in page for words in ("would give with no clouds", "Clouds and the rest", "Add weather data"))
    assert "Unexplained" not in page


def test_past_snow_has_a_list_of_its_own(owner, twin, script):
    script.run(
        finding(1, 2), *(finding(day, day + 1, kind="snow") for day in range(3, 27, 2)), finding(28, kind="snow")
    )
    page = owner.client.get(twin.get_absolute_url())
    assert [(one.kind, one.state) for one in page.context["page"]] == [("snow", "open"), ("outage", "closed")]
    assert "See the 12 past spells of snow" in page.text
    assert owner.client.get(twin.get_absolute_url(), {"findings": "snow"}).context["page"].paginator.count == 12
