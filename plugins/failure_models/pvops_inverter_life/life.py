"""`inverter-life`: each inverter's risk, and the replacements ahead."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pvops.sdk import Chart, Column, Context, FailureMode, Figure, InverterLife, Result, Table, Text, usual
from pvops.solar.series import Floats
from pvops_inverter_life.fitting import Fit, Fleet, refit
from pvops_inverter_life.life_inputs import Inputs, as_shown, own_fit, working
from pvops_inverter_life.weibull import Weibull

FLEET_YEARS = 10
AGE_UNKNOWN = Text("The inverter's age is not on record, so this is for a new one. Enter its age.")
LifeOf = Callable[[str], Weibull]  # by the inverter's model


def modes(inputs: Inputs, kwp: float) -> list[FailureMode]:
    fit = refit(inputs.typed_fleet(), inputs.life)
    ages = [inputs.age_years, *(inputs.other_ages_years or ())]
    usual_cost = usual.inverter_price(kwp / len(ages)) * inputs.krone_worth
    return [
        FailureMode(
            "inverter",
            Text("Inverter beyond repair"),
            (fit.life if fit else inputs.life).draw,
            cost=usual_cost if inputs.inverter_cost is None else inputs.inverter_cost,
            lost_days=inputs.downtime_days / len(ages),
            age=age,
            count=count,
        )
        for age, count in Counter(ages).items()
    ]


def run(inputs: Inputs, context: Context) -> Result:
    records, life = context.records, inputs.life
    lives: Sequence[InverterLife] = inputs.typed_fleet()
    fleet, fit = Fleet(None, {}), None
    if lives:
        fleet = Fleet.fitted(lives, life)
        fit = fleet.whole
        life = fit.life if fit else life
    elif records:
        lives = records.fleet_inverters
        fleet = Fleet.fitted(lives)
        fit = own_fit(fleet, records)
        fit = fit if as_shown(fit) == life else None  # a life that the reader has typed overrules the fleet's

    def life_of(model: str) -> Weibull:
        return own.life if fit and (own := fleet.of(model)) else life

    risk = 100 * float(life.risk(inputs.age_years, inputs.horizon_years))
    ahead = _fleet_replacements(working(lives), life_of)
    tables = [_risk_by_year(life, inputs)]
    charts = [Chart("risk", ["failure_probability_pct"])]
    if own := working(records.inverters if records else ()):
        tables.append(_inverters(own, life_of, inputs.horizon_years))
    if ahead is not None:
        columns = [Column("year", Text("Years from now")), Column("replacements", Text("Expected replacements"))]
        tables.append(Table("fleet", Text("Replacements in the fleet"), columns, list(enumerate(ahead.tolist(), 1))))
        charts.append(Chart("fleet", ["replacements"], "bar"))
    if fleet.whole:
        tables.append(_fits(fleet.whole, fleet))
    return Result(
        headline=Text(
            "The chance that the inverter fails for good within {years:g} years is {risk:.0f} %.",
            years=inputs.horizon_years,
            risk=risk,
        ),
        figures=[
            Figure("failure_probability_pct", risk, Text("Chance of failing in that time"), "%"),
            *_figures(inputs, life, fit, ahead),
        ],
        tables=tables,
        charts=charts,
        notes=[*([AGE_UNKNOWN] if records and not own and not inputs.age_years else []), *_notes(fit, fleet)],
    )


def _figures(inputs: Inputs, life: Weibull, fit: Fit | None, ahead: Floats | None) -> list[Figure]:
    years, unfitted = Text("years"), Text("Not learnt from records")
    low, high = fit.median_range if fit else (None, None)
    replacements = float(life.renewals(inputs.lifetime_years)[1][-1])
    return [
        Figure("median_years_left", life.median_left(inputs.age_years), Text("Even odds of lasting another"), years),
        Figure("expected_replacements", replacements, Text("Expected replacements in a system's life, from new")),
        Figure("mean_life_years", life.mean, Text("Average life"), years),
        Figure("median_life_years", life.median, Text("Typical life"), years),
        Figure("median_life_low_years", low, Text("Typical life, at the least"), years, unfitted),
        Figure("median_life_high_years", high, Text("Typical life, at the most"), years, unfitted),
        Figure("weibull_shape", life.shape, Text("How much age matters")),
        Figure(
            "fleet_replacements_next_year",
            None if ahead is None else float(ahead[0]),
            Text("Expected replacements in the fleet next year"),
            absent=Text("No fleet on record"),
        ),
    ]


def _risk_by_year(life: Weibull, inputs: Inputs) -> Table:
    years = range(max(math.ceil(inputs.horizon_years), 20) + 1)
    return Table(
        "risk",
        Text("Chance that it has failed"),
        [Column("year", Text("Years from now")), Column("failure_probability_pct", Text("Chance"), "%")],
        [[year, 100 * float(life.risk(inputs.age_years, year))] for year in years],
    )


def _inverters(own: Sequence[InverterLife], life_of: LifeOf, horizon: float) -> Table:
    return Table(
        "inverters",
        Text("Each inverter's chance of failing"),
        [
            Column("name", Text("Inverter")),
            Column("model", Text("Model")),
            Column("age_years", Text("Age"), Text("years")),
            Column("next_year_pct", Text("Within a year"), "%"),
            Column("horizon_pct", Text("Within {years:g} years", years=horizon), "%"),
        ],
        [
            [one.name, one.model or None, one.age, *100 * life_of(one.model).risk(max(one.age, 0), [1, horizon])]
            for one in own
        ],
    )


def _fleet_replacements(lives: Sequence[InverterLife], life_of: LifeOf) -> Floats | None:
    ages = defaultdict(list)
    for one in lives:
        ages[life_of(one.model)].append(max(one.age, 0))
    return np.sum([life.replacements(group, FLEET_YEARS) for life, group in ages.items()], axis=0) if ages else None


def _fits(whole: Fit, fleet: Fleet) -> Table:
    years = Text("years")
    fits: list[tuple[Text | str, Fit]] = [(Text("All"), whole), *fleet.by_model.items()]
    return Table(
        "fits",
        Text("What the records show, with 95 % intervals"),
        [
            Column("model", Text("Model")),
            Column("inverters", Text("Inverters")),
            Column("failures", Text("Failed")),
            Column("median_life_years", Text("Typical life"), years),
            Column("median_low", Text("At the least"), years),
            Column("median_high", Text("At the most"), years),
            Column("weibull_shape", Text("How much age matters")),
            Column("shape_low", Text("At the least")),
            Column("shape_high", Text("At the most")),
        ],
        [
            [name, one.inverters, one.failures, one.life.median, *one.median_range, one.life.shape, *one.shape_range]
            for name, one in fits
        ],
    )


def _notes(fit: Fit | None, fleet: Fleet) -> Iterator[Text]:
    if fit:
        yield Text(
            "The life is learnt from {n} inverters, of which {failed} failed.", n=fit.inverters, failed=fit.failures
        )
        if fit.blended:
            yield Text("That is too little to go by alone, so it is blended with the starting assumption.")
    elif fleet.whole:
        yield Text("The life that was entered is used in place of what the records show.")
    else:
        yield Text(
            "The life is not learnt from records. The published one is 14 years; how much age matters is assumed."
        )
    yield Text("Only failures that end an inverter's life count. Faults that are repaired do not.")
