"""The fees, taxes, support and grant that apply: what was entered, and for the rest the chosen set of rules."""

from dataclasses import dataclass, fields, replace
from datetime import date

from pvops.sdk import Text
from pvops.solar.series import Floats
from pvops.solar.tariffs import TaxZone, Terms, norway_on
from pvops_household import study
from pvops_household.inputs import Inputs
from pvops_household.timeline import Timeline


@dataclass(frozen=True, kw_only=True, eq=False)
class Rules:
    """A field that is named as an input gives way to it."""

    note: Text
    subsidy: float = 0
    grid_fee_per_kwh: float = 0  # with VAT
    grid_fee_age: int = 0  # years of inflation between the fee's date and the first modelled year
    vat_pct: float = 0
    support_pct: float | Floats = 0  # one for all, or one for each calendar month
    support_threshold: float = 0
    support_until: date | None = None


def fee_with_vat(terms: Terms) -> float:
    return (terms.grid_fee + terms.taxes + terms.markup) * (1 + terms.vat_pct / 100)


def rules_for(inputs: Inputs, timeline: Timeline, investment: float) -> Rules:
    if inputs.rules == "study":
        rules = _study(inputs, investment)
    elif inputs.rules == "norway":
        rules = _norway(inputs, timeline, investment)
    else:
        rules = Rules(note=Text("Only the fees, VAT, support and grant in the form are counted."))
    entered = {field.name: getattr(inputs, field.name, None) for field in fields(Rules)}
    return replace(rules, **{name: value for name, value in entered.items() if value is not None})


def _study(inputs: Inputs, investment: float) -> Rules:
    return Rules(
        note=Text(
            "Empty fields follow the study: Norway's fees and grant of 2022, with electricity support in 2023 only. "
            "Choose today's rules if you plan to buy now."
        ),
        subsidy=min(study.subsidy(inputs.kwp), investment),
        grid_fee_per_kwh=study.for_city(inputs.city, "grid_fee_per_kwh"),
        grid_fee_age=1,
        vat_pct=study.for_city(inputs.city, "vat_pct"),
        support_pct=study.by_month("support_pct_2023"),
        support_threshold=study.SUPPORT_THRESHOLD,
        support_until=date(study.FIRST_YEAR, 12, 31),
    )


def _norway(inputs: Inputs, timeline: Timeline, investment: float) -> Rules:
    day = max(timeline.start, timeline.today or timeline.start)
    terms = norway_on(day, TaxZone.near(*study.PLACES[inputs.city]))
    if inputs.vat_pct is not None:
        terms = replace(terms, vat_pct=inputs.vat_pct)
    return Rules(
        note=Text(
            "Empty fields follow Norway's rules on {day} and a typical grid fee, with the grant as it was on "
            "{start}. Rules change, so check them against a bill.",
            day=day,
            start=timeline.start,
        ),
        subsidy=norway_on(timeline.start).grant(inputs.kwp, investment),
        grid_fee_per_kwh=fee_with_vat(terms),
        vat_pct=terms.vat_pct,
        support_pct=terms.support_share_pct,
        support_threshold=terms.support_threshold or 0,
    )
