import pytest

from pvops.monitoring.models import Finding
from tests.monitoring.fixtures import finding, summer


def test_findings_are_listed_and_filtered(twin, script, owner):
    script.run(finding(1, 2, kind="hot_spot"))
    script.run(finding(10), finding(3, 5, kind="snow", component=None))

    def kinds(**query):
        return [row["kind"] for row in owner.api.get("/api/v1/findings/", query).json()["results"]]

    assert kinds() == kinds(system=twin.pk) == ["outage", "snow"]
    assert kinds(state="open") == kinds(component="inv2") == kinds(since="2025-06-05T00:00Z") == ["outage"]
    assert kinds(state="closed") == kinds(kind="snow") == kinds(until="2025-06-04T00:00Z") == ["snow"]
    assert kinds(state="withdrawn") == ["hot_spot"]
    assert kinds(system=2**63 - 1) == kinds(metering_point_id="707057500000000094") == []
    assert list(owner.api.get("/api/v1/findings/", {"system": 10**30}).json()["error"]["fields"]) == ["system"]
    assert owner.api.get("/api/v1/findings/", {"state": "odd"}).status_code == 400
    snow = owner.api.get(f"/api/v1/findings/{Finding.objects.get(kind='snow').pk}/").json()
    assert (snow["component"], snow["summary"], snow["state"]) == (None, "inv2 gave nothing.", "closed")


def test_performance_adds_up_to_the_readings(twin, script, owner):
    url = f"/api/v1/systems/{twin.pk}/performance/"
    assert owner.api.get(url).json()["figures"] is None
    script.run()
    answer, total = owner.api.get(url).json(), sum(series.values.sum() for series in summer().readings)
    assert (answer["summary"]["status"], answer["summary"]["degradation"]) == ("unknown", None)  # They are old.
    assert answer["figures"]["measured_kwh"] == pytest.approx(total, abs=0.1)
    assert sum(month["measured_kwh"] for month in answer["intervals"]) == pytest.approx(total, abs=0.1)
    day = owner.api.get(url, {"first": "2025-06-01", "end": "2025-06-02", "step": "hour", "inverter": "inv1"}).json()
    assert (len(day["intervals"]), day["intervals"][0]["start"]) == (24, "2025-05-31T23:00:00Z")
    for field, query in [
        ("inverter", {"inverter": "inv9"}),
        ("first", {"first": "June"}),
        ("end", {"first": "2025-06-02", "end": "2025-06-01"}),
    ]:
        refused = owner.api.get(url, query)
        assert refused.status_code == 400
        assert field in refused.text


def test_a_grid_company_gets_days_but_not_the_hours_of_production(twin, script, grid):
    script.run()
    url = f"/api/v1/systems/{twin.pk}/performance/"
    assert [grid.api.get(url, {"step": step}).status_code for step in ("day", "hour")] == [200, 400]
    assert grid.client.get(f"/systems/{twin.pk}/analysis/chart/?step=hour&around=1748736000").status_code == 404
    assert "Hour by hour" not in grid.client.get(twin.get_absolute_url()).text


def test_an_analysis_is_started_by_those_who_may_change_the_system(twin, installer, reader, run_jobs):
    run_jobs()
    url = f"/api/v1/systems/{twin.pk}/analysis/"
    assert reader.api.post(url).status_code == 403
    started = installer.api.post(url)
    assert started.status_code == 202
    run_jobs()
    assert installer.api.get(f"/api/v1/jobs/{started.json()['id']}/").json()["result"]["analysed"] == 1


def test_an_outsider_finds_nothing(twin, script, outsider):
    script.run(finding(3))
    record, system = Finding.objects.get(), f"/systems/{twin.pk}/"
    assert outsider.api.get("/api/v1/findings/").json()["results"] == []
    answers = [
        outsider.api.get(f"/api/v1/findings/{record.pk}/"),
        outsider.api.get(f"/api/v1{system}performance/"),
        outsider.api.post(f"/api/v1{system}analysis/"),
        outsider.client.get(record.get_absolute_url()),
        *(outsider.client.get(system + page) for page in ("", "analysis/progress/", "analysis/chart/?step=day")),
        *(outsider.client.post(system + page) for page in ("analysis/", "analysis/accept/")),
    ]
    assert {answer.status_code for answer in answers} == {404}
