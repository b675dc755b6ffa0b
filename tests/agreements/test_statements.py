import csv
import io
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import ValidationError

from pvops.agreements.models import Statement
from pvops.agreements.services import charges, drafts, exclusions, statements
from pvops.assets import services as assets
from pvops.maintenance.services import work_orders, work_parts
from pvops.readings.services import store
from pvops.simulation import DataGap, Outage, Plant, roof, simulate
from tests.agreements.conftest import oslo
from tests.monitoring.fixtures import add_system, finding


@pytest.fixture(autouse=True)
def july(travel):
    travel("2025-07-10 12:00")


@pytest.fixture
def issue(installer):
    return lambda agreement, period: statements.issue(actor=installer.actor, agreement=agreement, period=period)


@pytest.fixture
def work(installer):
    def work(system, at, **details):
        order = work_orders.create(actor=installer.actor, system=system, **{"title": "Repair"} | details)
        return work_orders.close(actor=installer.actor, order=order, at=oslo(at))

    return work


def test_downtime_comes_from_the_readings_less_what_is_excluded(owner, installer, script, agree, work):
    system = add_system(owner)
    assets.grant(system=system, organisation=installer.organisation, role="installer")
    outage = Outage(start=date(2025, 6, 10), end=date(2025, 6, 20), component="inv2")
    run = simulate(Plant(system=roof(inverters=2), seed=1), date(2025, 5, 1), 56, [outage])
    store.write(system, [*run.readings, *run.sensor])
    script.run(finding(10, 20))
    agreement = agree(system, cap_pct=1000, price_per_kwh=2)

    def june():
        return statements.preview(agreement=agreement, period="2025-06").stretches[0]

    # One of two equal inverters, for 10 of the 25 days that have readings.
    before = june()
    assert before.availability.technical_by_time == pytest.approx(1 - 0.5 * 10 / 25, abs=0.015)
    assert 5 * 14 < before.availability.tally.unknown_hours < 5 * 19
    lost = (run.healthy_kwh - run.produced_kwh).sum()
    assert before.availability.tally.lost_kwh == pytest.approx(lost, rel=0.05)
    assert float(before.compensation) == pytest.approx((0.98 - before.reached) * before.possible_kwh * 2, abs=0.02)

    span = {"start": oslo("2025-06-10"), "end": oslo("2025-06-15")}
    exclusions.exclude(actor=owner.actor, agreement=agreement, system=system, reason="grid_outage", **span)
    assert june().reached == pytest.approx(1 - 0.5 * 5 / 25, abs=0.015)
    work(system, "2025-06-20 12:00", downtime_start=oslo("2025-06-14"), downtime_end=oslo("2025-06-20"))
    after = june()
    assert (after.reached, after.compensation) == (pytest.approx(1), 0)
    assert after.availability.technical_by_time == before.availability.technical_by_time


def test_a_gap_in_the_readings_is_unknown_time(owner, installer, script, agree):
    system = add_system(owner)
    assets.grant(system=system, organisation=installer.organisation, role="installer")
    gap = DataGap(start=date(2025, 6, 10), end=date(2025, 6, 15))
    run = simulate(Plant(system=roof(inverters=2), seed=1), date(2025, 5, 25), 40, [gap])
    store.write(system, [*run.readings, *run.sensor])
    script.run()
    stretch = statements.preview(agreement=agree(system), period="2025-06").stretches[0]
    counted = stretch.availability.tally
    assert counted.unknown_hours / counted.useful_hours == pytest.approx(5 / 30, abs=0.02)
    assert stretch.reached == 1


def test_without_readings_availability_is_unknown_and_costs_nothing(system, agree, issue):
    stretch = issue(agree(system), "2025-06").figures.stretches[0]
    assert (stretch.reached, stretch.systems[0].measured_kwh, stretch.compensation) == (None, None, 0)
    assert stretch.availability.tally.unknown_hours == stretch.availability.tally.useful_hours > 400


def test_each_part_of_a_year_keeps_its_own_terms(system, installer, agree, sign, issue, travel):
    agreement = agree(system, fee_per_kwp=100)
    sign(drafts.revise(actor=installer.actor, agreement=agreement, effective_from=date(2025, 10, 1), fixed_fee=2400))
    travel("2026-01-02 12:00")
    assert statements.open_periods(agreement) == ["2025"]
    figures = issue(agreement, "2025").figures
    assert [(one.fixed_fee, one.kwp_fee) for one in figures.stretches] == [(900, 450), (600, 150)]


def test_extra_work_is_charged_once_and_the_margin_follows(system, installer, agree, issue, work):
    agreement = agree(system, effective_from=date(2025, 5, 1), hourly_rate=800)
    order = work(system, "2025-05-05 12:00", hours=D("1.5"), labour_cost=D(500))
    work_parts.add_part(actor=installer.actor, order=order, name="Fuse", unit_cost=D(60), unit_price=D(100))
    work(system, "2025-05-06 12:00", hours=D(2), included=True, labour_cost=D(300))
    work(system, "2025-05-07 12:00", hours=D(2), under_warranty=True)
    assert issue(agreement, "2025-05").total == 100 + 1.5 * 800 + 100
    work(system, "2025-05-20 12:00", labour_price=D(250), labour_cost=D(0))  # entered too late for May
    assert issue(agreement, "2025-06").total == 100 + 250

    margin = charges.margin(actor=installer.actor, agreement=agreement)
    assert margin.margin == D("232.26") + 1550 - 860  # fees for two months and 10 of July's 31 days
    assert margin.work_orders_without_cost == 1


def test_a_statement_is_never_doubled_or_changed(system, owner, agree, issue, work, travel):
    agreement = agree(system)
    statement = issue(agreement, "2025-06")
    urls = [f"/api/v1/statements/{statement.pk}/{kind}" for kind in ("", "csv/", "pdf/")]
    before = [owner.api.get(url).content for url in urls]
    assert before[2].startswith(b"%PDF")
    with pytest.raises(ValidationError, match="not over"):
        issue(agreement, "2025-07")

    work(system, "2025-06-05 12:00", labour_price=D(999))
    system.delete()
    travel("2026-02-01 12:00")
    for period in ("2025-06", "2025"):
        with pytest.raises(ValidationError, match="already covers"):
            issue(agreement, period)
    for change in (statement.save, statement.delete, lambda: Statement.objects.update(total=0)):
        with pytest.raises(TypeError):
            change()
    assert [owner.api.get(url).content for url in urls] == before


def test_a_system_that_the_installer_has_lost_is_left_out(system, installer, agree):
    agreement = agree(system)
    system.grants.filter(organisation=installer.organisation).delete()
    stretch = statements.preview(agreement=agreement, period="2025-06").stretches[0]
    assert (stretch.systems, stretch.systems_left_out) == ([], 1)


def test_users_text_stays_text(system, owner, agree, issue, work):
    agreement = agree(system, name="=1+1<script>")
    work(system, "2025-06-05 12:00", labour_price=D(50), title="a;@SUM(1)")
    statement = issue(agreement, "2025-06")
    text = owner.client.get(f"{statement.get_absolute_url()}csv/").content.decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text)))
    assert ["Statement", "Agreement", "", "'=1+1<script>", ""] in rows
    assert ["Extra work", "Barn roof: a;'@SUM(1)", "Amount", "50.00", "NOK"] in rows
    assert ["Amounts", "Total", "Amount", "150.00", "NOK"] in rows
    assert "=1+1&lt;script&gt;" in owner.client.get(statement.get_absolute_url()).text
