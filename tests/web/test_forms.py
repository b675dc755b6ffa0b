from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django import forms
from django.contrib.staticfiles import finders
from django.core.exceptions import ValidationError
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.accounts.models import Organisation
from pvops.text import InputError
from pvops.web.forms import Form, attempt


class Sample(Form):
    size = forms.DecimalField(help_text="In <kWp>.")
    day = forms.DateField(required=False)
    moment = forms.DateTimeField(required=False)


@pytest.fixture(params=["en", "nb"])
def language(request):
    with translation.override(request.param):
        yield request.param


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("9,6", "9.6"), ("9.6", "9.6"), ("120 000,50", "120000.5"), ("−3,5", "-3.5"), ("0,125", ".125")],
)
def test_numbers_and_dates_are_read_as_people_write_them(language, typed, meant):
    form = Sample({"size": typed, "day": "21.12.2026"})
    assert form.is_valid(), form.errors
    assert form.cleaned_data == {"size": Decimal(meant), "day": date(2026, 12, 21), "moment": None}


@pytest.mark.parametrize("typed", ["1,500", "9 6", "1,2,3", "nan", "six"])
def test_a_doubtful_number_is_refused_and_kept_as_typed(typed):
    form = Sample({"size": typed})
    assert list(form.errors) == ["size"]
    assert f'value="{typed}"' in str(form)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.decimals(-(10**7), 10**7, places=3), st.sampled_from(["en", "nb"]))
def test_a_number_that_a_form_shows_reads_back_the_same(value, code):
    with translation.override(code):
        shown = Sample().fields["size"].widget.format_value(value)
        form = Sample({"size": shown})
        assert form.is_valid()
        assert form.cleaned_data["size"] == value


def test_a_date_is_shown_with_the_day_first(language):
    assert 'type="text" name="day" value="21.12.2026"' in str(Sample(initial={"day": date(2026, 12, 21)}))


@pytest.mark.parametrize(("typed", "hour"), [("1.2.2026 9:00", 9), ("01.02.2026", 0), ("2026-02-01T09:00", 9)])
def test_a_moment_is_read_with_or_without_its_time(language, typed, hour):
    form = Sample({"size": "1", "moment": typed})
    assert form.is_valid(), form.errors
    assert form.cleaned_data["moment"] == datetime(2026, 2, 1, hour, tzinfo=UTC)


@pytest.mark.slow
def test_a_date_is_typed_or_picked_in_a_browser_that_puts_the_month_first(page):
    page.set_content(f"<form>{Sample()}</form><p id='request-failed'></p>")
    page.add_script_tag(path=finders.find("pvops/pvops.js"))
    page.get_by_label("Day").press_sequentially("01.02.2026")
    page.get_by_role("button", name="Open the calendar").first.click()
    assert page.locator("[type=date]").input_value() == "2026-02-01"
    page.locator("[type=date]").fill("2026-12-21")
    assert page.evaluate("[...new FormData(document.forms[0]).values()]") == ["", "21.12.2026", ""]


def test_help_and_errors_are_tied_to_their_field():
    html = str(Sample({}))
    assert 'aria-invalid="true" aria-describedby="id_size_helptext id_size_error"' in html
    assert 'id="id_size_helptext">In &lt;kWp&gt;.' in html
    assert 'id="id_size_error"' in html


@pytest.mark.parametrize(
    ("refusal", "errors"),
    [
        (ValidationError({"size": "Too big."}), {"size": ["Too big."]}),
        (ValidationError({"tilt": "Too steep."}), {"__all__": ["tilt: Too steep."]}),
        (ValidationError("No."), {"__all__": ["No."]}),
        (InputError("Row {row} is odd.", row=3), {"__all__": ["Row 3 is odd."]}),
    ],
)
def test_a_refusal_lands_on_the_form_and_nothing_is_stored(db, refusal, errors):
    def service(*, name):
        Organisation.objects.create(name=name)
        raise refusal

    form = Sample({"size": "1"})
    assert attempt(form, service, name="Half done") is None
    assert form.errors == errors
    assert not Organisation.objects.exists()
