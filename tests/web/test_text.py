from datetime import date
from decimal import Decimal

import pytest
from django.template import Context, Template
from django.utils import translation

from pvops.text import Text
from pvops.web.text import kwh, money, number, percent, say


def plain(shown):
    return shown.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize("show", [number, kwh, percent, money])
@pytest.mark.parametrize("missing", [None, "", float("nan"), float("inf"), Decimal("NaN")])
def test_a_missing_amount_is_a_dash(show, missing):
    assert show(missing) == "–"


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0, "0"), (6.0, "6"), (9.6, "9.6"), (1.234, "1.23"), (12.34, "12.3"), (8012.4, "8,012"), (-0.001, "0")],
)
def test_a_number_gets_the_decimals_that_its_size_deserves(value, shown):
    assert number(value) == shown


def test_amounts_carry_their_units():
    assert plain(kwh(0)) == "0 kWh"
    assert plain(percent(0.953, 1)) == "95.3 %"
    assert plain(money(Decimal("12.5"), "NOK")) == "12.50 NOK"
    assert plain(money(Decimal("120000.00"), "NOK")) == "120,000 NOK"


@pytest.mark.parametrize(
    ("language", "sentence"),
    [("en", "inv.1, east: 1,234.5, 7 February 2026."), ("nb", "inv.1, east: 1 234,5, 7. februar 2026.")],
)
def test_a_stored_sentence_gets_local_numbers_and_dates_and_keeps_names(language, sentence):
    text = Text("{name}: {lost:,.1f}, {day}.", name="inv.1, east", lost=1234.5, day=date(2026, 2, 7))
    with translation.override(language):
        assert plain(say(text.to_json())) == plain(say(text)) == sentence


def test_a_name_inside_a_sentence_stays_text_on_a_page():
    context = Context({"text": Text("{name} is down", name="<b>{x}")})
    assert Template("{% load pvops %}{{ text|say }}").render(context) == "&lt;b&gt;{x} is down"
