"""Roofs that are analysed in full after each new day. What has been said firmly must hold."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, analyse
from pvops.formats import read_file
from pvops.formats.system_file import read_system
from pvops.monitoring.models import Finding
from pvops.monitoring.services.findings import reconcile

pytestmark = pytest.mark.slow


@dataclass
class Replay:
    firm: set[int] = field(default_factory=set)  # ids of those that have been likely or confirmed
    withdrawn: set[int] = field(default_factory=set)  # of the firm
    moved: set[int] = field(
        default_factory=set
    )  # the firm whose dates changed by more than three days after they had ended
    ended: dict[int, tuple] = field(default_factory=dict)

    def note(self, record):
        if record.confidence != "suspected":
            self.firm.add(record.pk)
        if record.pk not in self.firm:
            return
        if record.withdrawn_at:
            self.withdrawn.add(record.pk)
        if record.end:
            self.ended.setdefault(record.pk, (record.start, record.end))
        if record.pk in self.ended:
            start, end = self.ended[record.pk]
            if not record.end or max(abs(record.start - start), abs(record.end - end)) > timedelta(3):
                self.moved.add(record.pk)


def through(day, evidence):
    midnight = datetime.combine(day + timedelta(1), time(), ZoneInfo(evidence.system.timezone)).timestamp()

    def cut(series):
        return [part for one in series if len(part := one.between(0, midnight))]

    return replace(evidence, series=cut(evidence.series), service_weather=cut(evidence.service_weather))


def story(findings):
    return Counter((one.kind, one.component or "", one.cause, one.start, one.end, one.confidence) for one in findings)


def replayed(system, evidence, first, last):
    """It must end with the findings of one full run."""
    replay = Replay()
    for day in range((last - first).days + 1):
        so_far = through(first + timedelta(day), evidence)
        analysis = analyse(so_far)
        assert analysis.failures == ()
        for record in reconcile(system, analysis.findings):
            replay.note(record)
    assert story(Finding.objects.standing()) == story(analysis.findings)
    return replay


@cache
def aarhus(shared):
    folder = shared / "field" / "aarhus"
    system = read_system((folder / "system.toml").read_bytes())
    files = (
        read_file((folder / name).read_bytes(), name, timezone=system.timezone, inverters=system.inverter_names)
        for name in ("readings.csv.gz", "weather.csv.gz")
    )
    return AnalysisInput(system=system, series=[series for file in files for series in file.series])


def test_a_real_outage_and_its_repair_blame_no_other_inverter(system, shared):
    replay = replayed(system, aarhus(shared), date(2025, 3, 5), date(2025, 5, 10))
    assert (replay.withdrawn, replay.moved) == (set(), set())
    assert Finding.objects.get(kind="outage", pk__in=replay.firm).end.date() == date(2025, 4, 23)
    assert not Finding.objects.filter(component="inv1")
    assert not Finding.objects.filter(component__startswith="inv1/", pk__in=replay.firm)


def test_a_real_autumn_leaves_the_year_before_as_it_was(system, shared):
    replay = replayed(system, aarhus(shared), date(2025, 10, 1), date(2025, 11, 5))
    assert (replay.withdrawn, replay.moved) == (set(), set())
    assert len(replay.firm) == 4
    assert not Finding.objects.filter(start__lt="2025-09-01T00:00Z").exclude(withdrawn_at=None)


JUNE = date(2023, 6, 5)
TROUBLE = {
    "a stop": (sim.Outage(start=JUNE, end=JUNE + timedelta(6), component="inv1"), 12),
    "a deep loss": (sim.StepLoss(start=JUNE, end=JUNE + timedelta(12), component="inv1", share=0.7), 20),
    "a weak string": (sim.StringLoss(start=JUNE, component="inv1/2", share=0.3), 32),
    # In the second year, so that the step can pass for a year's ageing.
    "a bypassed substring": (sim.SubstringLoss(start=JUNE, component="inv1/1"), 45),
}


@cache
def simulated(trouble):
    plant = sim.Plant(system=sim.roof(inverters=2), seed=1, snow=False, dc_readings="string" in trouble)
    return sim.simulate(plant, JUNE - timedelta(390), 440, [TROUBLE[trouble][0]])


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
@pytest.mark.parametrize("trouble", TROUBLE)
def test_simulated_trouble_is_one_firm_finding_that_holds(system, trouble, weather):
    run, (event, days) = simulated(trouble), TROUBLE[trouble]
    evidence = AnalysisInput(
        system=run.system,
        series=[*run.readings, *(run.sensor if weather == "sensor" else ())],
        service_weather=run.service if weather == "service" else (),
    )
    replay = replayed(system, evidence, JUNE + timedelta(max(days - 22, 0)), JUNE + timedelta(days))
    assert (replay.withdrawn, replay.moved) == (set(), set())
    found = Finding.objects.get(pk__in=replay.firm)
    assert (found.kind, found.component, found.end is None) == (event.kind, event.component, event.end is None)
