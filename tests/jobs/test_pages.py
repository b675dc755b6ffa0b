import pytest

from pvops.jobs.services.queueing import enqueue, run_now
from tests.jobs import tasks  # noqa: F401


def start(party, kind="test.echo", **args):
    return enqueue(kind, args, user=party.user, organisation_id=party.organisation.pk)


def poll(party, job, next_url="/systems/"):
    return party.client.get(f"/jobs/{job.pk}/progress/", {"next": next_url})


def test_a_job_is_seen_by_its_organisation_only(owner, reader, outsider):
    job = start(owner)
    for party, status in ((owner, 200), (reader, 200), (outsider, 404)):
        assert party.client.get(job.get_absolute_url()).status_code == status
        assert poll(party, job).status_code == status
        assert party.api.get(f"/api/v1/jobs/{job.pk}/").status_code == status
        assert (str(job.pk) in party.client.get("/jobs/").text) == (status == 200)
        assert party.api.get("/api/v1/jobs/").json()["count"] == (status == 200)


def test_someone_who_has_left_no_longer_sees_the_jobs_that_they_started(reader):
    job = start(reader)
    reader.membership.delete()
    assert reader.client.get(job.get_absolute_url()).status_code == 404


def test_progress_polls_until_the_follow_ups_end_and_then_moves_on(owner, run_jobs):
    job = start(owner, follow_up=1)
    assert "Waiting to start" in poll(owner, job).text
    run_now(job)
    assert "hx-get" in poll(owner, job).text
    run_jobs()
    assert poll(owner, job)["HX-Redirect"] == "/systems/"


def test_problems_stay_on_the_page_as_text(owner):
    response = poll(owner, run_now(start(owner, problems=["<b>roof</b>"])))
    assert "&lt;b&gt;roof&lt;/b&gt;" in response.text
    assert "hx-get" not in response.text


@pytest.mark.parametrize("next_url", ["https://example.org/", "//example.org", "javascript:alert(1)", "/a\nb"])
def test_progress_moves_on_only_within_the_site(owner, next_url):
    response = poll(owner, run_now(start(owner)), next_url)
    assert "HX-Redirect" not in response
    assert "Continue" not in response.text


def test_a_failure_is_told_on_the_page_and_by_the_api(owner):
    job = run_now(start(owner, "test.fail", how="input"))
    assert "Row 7 has no date." in poll(owner, job).text
    [found] = owner.api.get("/api/v1/jobs/?status=failed").json()["results"]
    assert found["error"] == "Row 7 has no date."
