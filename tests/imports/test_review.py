"""Files that wait for their sender: questions, doubts, corrections and what is remembered."""

import json
from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from pvops.imports.models import Upload
from pvops.imports.services.uploads import inverters
from pvops.jobs.services.queueing import run_now
from pvops.readings.services import store
from tests.readings.helpers import TABLE, file

DAY = [max(0, 4 - abs(hour - 13) / 2) for hour in range(24)]  # 32 kWh
JUNE = "start,end,production_kwh:inv1\n2024-06-01T00:00:00+02:00,2024-07-01T00:00:00+02:00,800\n"


def table(values=DAY, heading="Production (kWh)", day="2024-06-20"):
    return f"Time,{heading}\n" + "".join(f"{day} {hour:02}:00,{value}\n" for hour, value in enumerate(values))


def settled():
    """The latest upload, once it has been read. The analysis is left waiting."""
    for upload in Upload.objects.filter(status="waiting").order_by("pk"):
        run_now(upload.job)
    return Upload.objects.first()


def total(system):
    return sum(series.values.sum() for series in store.read(system))


@pytest.fixture
def rest(owner, system):
    def call(verb, text=None, **body):
        if text:
            answer = owner.api.post(f"/api/v1/systems/{system.pk}/uploads/", {"file": file(text), **body}, "multipart")
        else:
            answer = owner.api.post(f"/api/v1/uploads/{Upload.objects.first().pk}/{verb}/", body)
        return owner.api.get(f"/api/v1/uploads/{settled().pk}/").json() if answer.status_code < 300 else answer.json()

    return call


@pytest.fixture
def send(owner, system):
    def post(*texts):
        owner.client.post(reverse("imports:readings", args=[system.pk]), {"files": [file(text) for text in texts]})
        return settled()

    return post


def submit(party, upload, changes=(), **buttons):
    """Post the preview's form as a browser would, with the first field of each given label changed."""
    [form] = [f["form"] for f in party.client.get(upload.get_absolute_url()).context["files"] if f["upload"] == upload]
    data = {field.html_name: field.value() or "" for field in form}
    for label, value in dict(changes).items():
        data[next(field.html_name for field in form if label in str(field.label))] = value
    response = party.client.post(reverse("imports:review_upload", args=[upload.pk]), data | buttons)
    settled()
    upload.refresh_from_db()
    return response


def test_a_correction_is_previewed_stored_and_remembered(owner, system, send):
    in_wh = [1000 * value for value in DAY]
    upload = send(table(in_wh))
    assert "Correct how the file is read" in submit(owner, upload, store="").text
    submit(owner, upload, {"Unit": "Wh"}, store="")
    assert (upload.status, upload.doubts, upload.mapping["columns"]) == (
        "review",
        [],
        {"Production (kWh)": {"unit": "Wh"}},
    )
    submit(owner, upload, store="")
    assert total(system) == 32

    assert send(TABLE).status == "review"
    assert (send(table(in_wh, day="2024-06-21")).status, total(system)) == ("stored", 64)
    assert send(table([value / 2 for value in in_wh])).preview["replaces"] == 15


def test_one_answer_serves_the_files_that_were_sent_together(owner, system, send):
    send(table(day="06/07/2024"), table(day="08/07/2024"))
    first = Upload.objects.last()
    assert "Choose an answer" in submit(owner, first).text
    submit(owner, first, {first.questions[0]["text"]["template"][-12:]: "day_first"})
    submit(owner, first, store="")
    assert (total(system), system.series.get().last.date()) == (64, date(2024, 7, 8))


def test_a_correction_that_fails_keeps_the_preview_and_can_be_forgotten(owner, send):
    upload = send(table())
    submit(owner, upload, {"Time zone": "Moon/Base"})
    assert not upload.mapping
    submit(owner, upload, {"Holds": ""})
    assert not upload.can_be_confirmed
    owner.client.post(reverse("imports:read_upload_again", args=[upload.pk]))
    assert settled().can_be_confirmed
    owner.client.post(reverse("imports:discard_upload", args=[upload.pk]))
    assert not Upload.objects.exists()


def test_a_file_with_one_bad_column_can_be_read_without_it(owner, send):
    upload = send("start,production_kwh,temp_air\n2024-06-01T10:00Z,1,15\n2024-06-01T11:00Z,2,warm\n")
    assert "Read it without “temp_air”" in owner.client.get(upload.get_absolute_url()).text
    owner.client.post(reverse("imports:read_upload_again", args=[upload.pk]), {"without_column": ""})
    assert [series["total"] for series in settled().preview["series"]] == [3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table([1000 * value for value in DAY]), "in Wh"),
        (table([5000 + sum(DAY[:hour]) for hour in range(24)], "production_kwh"), "running counter"),
        (table(DAY[12:] + DAY[:12]), "at night"),
        (table() + f"{timezone.now().date() + timedelta(days=30)} 12:00,2\n", "in the future"),
    ],
)
def test_impossible_readings_are_stored_only_on_the_senders_word(rest, system, text, cause):
    [doubt] = rest("send", text)["doubts"]
    assert cause in doubt["text"]
    assert list(rest("confirm")["error"]["fields"]) == ["despite_doubts"]
    assert not system.series.exists()
    assert rest("confirm", despite_doubts=True)["added"] == 24


def test_over_rest_a_question_is_answered_and_the_file_confirmed_and_undone(rest, system):
    [question] = rest("send", table(day="06/07/2024"))["questions"]
    assert (question["key"], question["choices"]) == ("date_order", ["day_first", "month_first"])
    assert "Answer the questions" in rest("confirm")["error"]["message"]
    assert "not a correction" in rest("correct", mapping={"colour": "red"})["error"]["message"]
    [series] = rest("correct", mapping={"date_order": "day_first"})["preview"]["series"]
    assert (series["total"], series["start"]) == (32, "2024-07-06T00:00:00+02:00")
    assert (rest("confirm")["status"], total(system)) == ("stored", 32)
    assert (rest("undo")["status"], total(system)) == ("undone", 0)
    assert "nothing to undo" in rest("undo")["error"]["message"]
    assert rest("send", table(day="06/07/2024"), mapping=json.dumps({"date_order": "month_first"}))["added"] == 24
    assert rest("send", table(), preview=True)["status"] == "review"


def test_an_unknown_inverter_is_added_or_summed_as_the_sender_says(rest, system):
    two = "start,production_kwh:A,production_kwh:B\n2024-06-01T10:00Z,1,2\n2024-06-01T11:00Z,1,1.5\n"
    assert [question["column"] for question in rest("send", two)["questions"]] == ["A", "B"]
    assert list(rest("correct", inverters={"A": "inv7"})["error"]["fields"]) == ["inverters"]
    [summed] = rest("correct", inverters={"A": "inv1", "B": "inv1"})["preview"]["series"]
    assert (summed["component"], summed["total"]) == ("inv1", 5.5)
    rest("correct", inverters={"A": "inv1", "B": "/add"})
    assert system.inverters.count() == 1
    rest("confirm")
    assert rest("send", two.replace("06-01", "06-02"))["added"] == 4
    assert {series.component: series.values.sum() for series in store.read(system)} == {"inv1": 4, "B": 7}


@pytest.mark.parametrize(
    ("written", "known", "said", "names"),
    [
        (["SUN2000-5KTL"], ["inverter"], {}, {"SUN2000-5KTL": "inverter"}),
        (["Inverter 02", "WR 1"], ["inv1", "inv2"], {}, {"Inverter 02": "inv2", "WR 1": "inv1"}),
        (["inv2"], ["inv1"], {}, {}),
        (["Garage"], ["inverter"], {"House": "inverter"}, {}),
        (["A", "B"], ["inverter"], {}, {}),
    ],
)
def test_only_the_obvious_inverters_are_matched(written, known, said, names):
    assert inverters.match(written, known, said) == names


@pytest.mark.parametrize(("first", "second", "kept", "replaced"), [(JUNE, TABLE, 800, 3.75), (TABLE, JUNE, 3.75, 800)])
def test_readings_of_another_length_are_replaced_only_when_asked(rest, system, first, second, kept, replaced):
    rest("send", first)
    assert [question["key"] for question in rest("send", second)["questions"]] == ["overlap"]
    rest("correct", overlap="keep")
    assert (rest("confirm")["status"], total(system)) == ("stored", kept)
    assert (rest("send", second, overlap="replace")["status"], total(system)) == ("stored", replaced)
    rest("undo")
    assert total(system) == kept


def test_hours_that_make_up_a_daily_total_replace_it_without_a_question(rest, system):
    rest("send", "start,end,production_kwh\n2024-06-20T00:00+02:00,2024-06-21T00:00+02:00,32\n")
    assert (rest("send", table())["status"], system.series.get().readings) == ("stored", 24)


def test_a_posted_reading_does_not_wipe_a_monthly_total_unasked(rest, owner, system):
    rest("send", JUNE)
    hour = {"start": "2024-06-09T10:00Z", "end": "2024-06-09T11:00Z", "value": 2}
    url = f"/api/v1/systems/{system.pk}/readings/"
    body = {"readings": [{"quantity": "production", "component": "inv1", **hour}]}
    assert (owner.api.post(url, body).status_code, total(system)) == (400, 800)
    assert (owner.api.post(url, body | {"replace_totals": True}).status_code, total(system)) == (200, 2)
