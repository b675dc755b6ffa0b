from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.analysis.performance import WHOLE, Performance
from pvops.analysis.urgency import headline
from pvops.charts import figures, heatmap
from pvops.charts.evidence import evidence_chart
from pvops.charts.markup import el, render
from pvops.charts.timeline import timeline_data
from pvops.sdk import Confidence, Degradation, Text
from pvops.sdk.host.plugins import load_plugins
from pvops.solar.series import Quantity, Series
from tests.charts.made_up import made_up
from tests.monitoring.fixtures import finding


def test_figures_cover_only_the_hours_that_have_readings():
    result = made_up().figures()
    assert (result.measured_kwh, result.expected_kwh, result.yield_kwh_per_kwp) == (228, 244, 114)
    assert (result.losses, result.unexplained_kwh) == ({"snow": 16}, 0)
    assert (result.performance_index, result.performance_ratio) == (228 / 244, 228 / 305)
    assert result.coverage == 61 / 62


def test_the_last_twelve_months_are_a_whole_leap_year():
    long = Performance.joined([made_up(first_day=date(2025, 1, 1) - timedelta(7 * 62))] * 7)
    assert (long.last_year().first_day, long.last_year().days) == (date(2024, 1, 1), 366)


def test_what_cannot_be_told_is_not_shown_as_zero():
    unknown = np.full((62, 24), np.nan)
    blank = made_up(measured={WHOLE: unknown}, reference_energy=unknown, losses={})
    shown = render(figures.key_figures(blank, None))
    assert shown.count("<b>–</b>") == 4
    assert "Cannot tell" in shown
    assert "no readings" in render(figures.waterfall(blank))
    assert timeline_data(made_up(), "day")["measured"][10:21] == [0, 0, 0, 4, 4, 4, 4, 4, 4, 4, None]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.floats(0, 1e5),
    st.floats(0, 1e5),
    st.dictionaries(st.sampled_from(list(load_plugins().kinds)), st.floats(0, 1e4)),
)
def test_the_waterfall_adds_up_as_shown(expected, measured, losses):
    given = replace(made_up().figures(), expected_kwh=expected, measured_kwh=measured, losses=losses)
    steps = dict(figures.waterfall_steps(given))
    assert round(expected) + sum(steps.values()) == round(measured)
    assert all(abs(steps.get(kind, 0) + lost) <= 0.5 for kind, lost in losses.items())


def test_snow_is_counted_by_month_and_by_a_winter_that_spans_new_year():
    assert figures.snow_by_month(made_up()) == {date(2024, 12, 1): 12, date(2025, 1, 1): 4}
    assert "2024/25</th><td><b>16 kWh</b></td><td>12</td><td>4</td>" in render(figures.snow_table(made_up(), 60))
    assert figures.snow_table(made_up(losses={}), 60) is None


def test_the_heat_map_tells_night_zero_and_missing_apart():
    performance = made_up()
    shades = heatmap.shades(performance.measured[WHOLE], performance, peak=1)
    assert shades[[0, 0, 10, 20], [0, 12, 12, 12]].tolist() == [heatmap.NIGHT, heatmap.SHADES, 0, heatmap.NO_READING]
    assert '<path d="M20 10V14" class="heat-missing">' in render(heatmap.heat_map(performance))
    assert "<svg" not in render(heatmap.heat_map(made_up(resolution=86400)))


@pytest.mark.parametrize(
    ("days", "resolution", "unit"),
    [(1, 3600, "an hour"), (1, 86400, "a day"), (3, 3600, "a day"), (3, 2678400, "a month")],
)
def test_the_evidence_is_drawn_for_the_inverter_and_no_finer_than_its_readings(days, resolution, unit):
    start, end = (datetime(2024, 12, day, tzinfo=UTC) for day in (11, 11 + days))
    found = replace(finding(1, component="west/2"), start=start, end=end)
    assert f"west, kWh {unit}" in render(evidence_chart(made_up(resolution=resolution), found, "Europe/Oslo"))
    assert "no readings around" in render(
        evidence_chart(made_up(), replace(found, start=start.replace(year=2030), end=None), "UTC")
    )


def test_the_evidence_of_a_string_fault_sets_its_current_beside_the_other_inputs():
    performance = made_up()
    start, end = (datetime(2024, 12, day, tzinfo=UTC) for day in (11, 14))
    found = replace(finding(1, kind="string_fault", component="west/2"), start=start, end=end)
    currents = [
        Series.regular(Quantity.DC_CURRENT, name, performance.first_hour, 3600, performance.daylight.ravel() * amps)
        for name, amps in (("west/1", 8.0), ("west/2", 0.0), ("east/1", 80.0))
    ]
    panel = (
        render(evidence_chart(performance, found, "UTC", currents)).partition("DC current")[2].partition("</svg>")[0]
    )
    assert 'cy="100.00%" r="2.5" class="is-measured"' in panel
    assert 'cy="4.76%" r="2.5" class="is-expected"' in panel


def test_the_evidence_of_grid_voltage_shows_its_peak():
    performance, volts = made_up(), np.full(62 * 24, 230.0)
    volts[11 * 24 + 12] = 270
    start, end = (datetime(2024, 12, day, tzinfo=UTC) for day in (11, 14))
    found = replace(finding(1, kind="grid_voltage", component=None), start=start, end=end)
    series = [Series.regular(Quantity.AC_VOLTAGE, "west", performance.first_hour, 3600, volts)]
    assert render(evidence_chart(performance, found, "UTC", series)).count('cy="0.00%"') == 1


def test_the_headline_names_the_worst_finding_that_lasts():
    lesser = [finding(1, 2), finding(3, kind="snow", lost_kwh=900), finding(4, confidence=Confidence.SUSPECTED)]
    assert str(headline([*lesser, finding(9)], "UTC")) == "There has been no production from inv2 since 9 June 2025."
    assert str(headline(lesser, "UTC")).startswith("Snow")
    assert "nothing that needs attention" in str(headline(lesser[:1], "UTC"))


def test_text_stays_text_in_content_and_attributes():
    name = Text("{name}", name='"><b>')
    assert render(el("p", name, title=name)) == '<p title="&quot;&gt;&lt;b&gt;">&quot;&gt;&lt;b&gt;</p>'


def test_ageing_that_rounds_to_nothing_has_no_minus():
    shown = render(figures.key_figures(made_up(), Degradation(pct_per_year=-0.02, low=-0.8, high=0.7)))
    assert "+0.0" in shown
