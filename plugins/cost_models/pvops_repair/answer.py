"""Puts the judgement into words, figures and tables."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, Result, Table, Text
from pvops.sdk.usual import money
from pvops_repair.inputs import Inputs
from pvops_repair.judging import CLAIM_DAYS, SOON, Case, Judgement, Verdict, judge


def run(inputs: Inputs, context: Context) -> Result:
    case = Case(inputs)
    judgement = judge(case)
    tables = [] if case.share is None else [_waiting(case), _months(case, case.share)]
    charts = [Chart("waiting", ["loss", "repair_now"]), Chart("months", ["loss"], "bar")]
    return Result(
        headline=_headline(case, judgement),
        figures=_figures(case, judgement),
        tables=tables,
        charts=charts if tables else [],
        notes=list(_notes(case)),
        fix_by=None if judgement.day is None else case.date_of(judgement.day),
    )


def _headline(case: Case, judgement: Judgement) -> Text:
    day, bill = case.date_of(judgement.day or 0), money(case.bill(0, own_trip=True))
    loss, never = (money(case.loss_until(until) or 0) for until in (judgement.day or 0, case.days))
    match judgement.verdict:
        case Verdict.DANGER:
            return Text("Have it made safe today: a fault that may be dangerous never waits.")
        case Verdict.BEYOND_VISIT:
            return Text("A visit will not mend this: take it up with the grid company or the modules' maker.")
        case Verdict.UNKNOWN if judgement.day is not None:
            return Text("The loss is not known, but have it looked at by {day}, while the warranty lasts.", day=day)
        case Verdict.UNKNOWN:
            return Text("The loss is not known, so there is no telling yet whether a visit pays.")
        case Verdict.LEAVE if case.snow:
            return Text("Leave the snow: clearing it costs {bill} and gains {gain}.", bill=bill, gain=never)
        case Verdict.LEAVE if case.inputs.kind == "inverter":
            return Text("A new inverter does not pay: it costs {bill} and would earn {gain}.", bill=bill, gain=never)
        case Verdict.LEAVE:
            return Text("A repair does not pay: it costs {bill} and would save {gain}.", bill=bill, gain=never)
        case Verdict.PLANNED:
            return Text("It can wait for the planned visit on {day}, losing about {loss}.", day=day, loss=loss)
        case Verdict.CLAIM:
            return Text("Have it repaired by {day}, while the warranty still pays.", day=day)
        case Verdict.SOON if case.snow:
            return Text("Clear the snow now: it costs {bill} and gains {gain}.", bill=bill, gain=never)
        case Verdict.SOON if (case.loss_until(SOON) or 0) < case.accepted:
            year = money(case.loss_until(365) or 0)
            return Text(
                "It has waited long enough: fix it by {day}. Another year would lose {loss}.", day=day, loss=year
            )
        case Verdict.SOON:
            month = money(case.loss_until(SOON) or 0)
            return Text("Do not wait: fix it by {day}, as another month would lose {loss}.", day=day, loss=month)
        case Verdict.LATER:
            return Text("It can wait until {day}, losing only about {loss} by then.", day=day, loss=loss)


def _figures(case: Case, judgement: Judgement) -> list[Figure]:
    unknown, day = Text("Not known"), judgement.day
    now, never, whole = case.bill(0, own_trip=True), case.loss_until(case.days), float(case.worth[-1])
    pays = never is not None and never > now
    payback = int(np.searchsorted(case.worth * (case.share or 0), now)) if pays else None
    return [
        Figure("days_to_fix", day, Text("Time to fix it in"), Text("days"), Text("No date")),
        Figure("loss_next_30_days", case.loss_until(30), Text("Loss in the next 30 days"), MONEY, unknown),
        Figure("loss_next_year", case.loss_until(365), Text("Loss in the next year"), MONEY, unknown),
        Figure("cost_now", now, Text("Cost of fixing it now"), MONEY),
        Figure(
            "cost_at_planned_visit",
            case.cost_at_planned_visit(),
            Text("Cost of waiting for the planned visit, with the loss"),
            MONEY,
            Text("No visit is planned in time") if case.planned is None else unknown,
        ),
        Figure("cost_never", never, Text("Loss if it is never fixed"), MONEY, unknown),
        Figure(
            "payback_days",
            payback,
            Text("Time for fixing it now to pay for itself"),
            Text("days"),
            unknown if never is None else Text("It never does"),
        ),
        Figure(
            "break_even_loss_pct",
            100 * now / whole if now < whole else None,
            Text("Smallest loss of output that is worth fixing"),
            "%",
            Text("Not even all of it"),
        ),
    ]


def _waiting(case: Case) -> Table:
    now, last = case.bill(0, own_trip=True), min(case.days, 364)
    return Table(
        "waiting",
        Text("What waiting costs"),
        [
            Column("day", Text("Wait until")),
            Column("loss", Text("Lost by then"), MONEY),
            Column("repair_now", Text("Cost of fixing it now"), MONEY),
        ],
        [[case.date_of(day), case.loss_until(day), now] for day in (*range(0, last, 1 if last < 50 else 14), last)],
    )


def _months(case: Case, share: float) -> Table:
    days = min(case.days, 365)
    months, index = np.unique((np.datetime64(case.today) + np.arange(days)).astype("M8[M]"), return_inverse=True)
    lost = np.bincount(index, case.healthy_kwh(0, days) * share)
    return Table(
        "months",
        Text("Loss by month"),
        [
            Column("month", Text("Month")),
            Column("lost_kwh", Text("Lost output"), "kWh"),
            Column("loss", Text("Loss"), MONEY),
        ],
        [[str(month), float(kwh), float(kwh * case.price)] for month, kwh in zip(months, lost, strict=True)],
    )


def _notes(case: Case) -> Iterator[Text]:
    inputs = case.inputs
    if case.snow:
        yield Text("Clearing is taken to gain {days} days. It can scratch modules, and roofs are icy.", days=case.days)
        yield Text("This weighs only the lost output. Snow that is too heavy for the roof must go whatever it costs.")
    else:
        yield Text(
            "With no planned visit to wait for, the date is when the loss reaches {pct:g} % of the cost of a visit.",
            pct=inputs.patience_pct,
        )
    if inputs.lost_share_pct is None and case.share is not None:
        yield Text("The loss is assumed to be {pct:.0f} % of the output.", pct=100 * case.share)
    if inputs.visit_cost is None or inputs.repair_cost is None:
        yield Text(
            "The visit is taken to cost {visit}, and parts and work {repair}. A quote gives a better answer.",
            visit=money(case.visit),
            repair=money(case.repair),
        )
    if case.warranty is not None:
        yield Text("The warranty is taken to cover this. Allow {days} days to claim.", days=CLAIM_DAYS)
    if inputs.kind == "inverter":
        yield Text("A new inverter is credited with {years:.1f} years of output.", years=case.days / 365.25)
    if not inputs.monthly_kwh:
        yield Text("The seasons are estimated from the sun's path, without shade or snow.")
    yield Text("A kWh has the same worth all year, the weather is usual, and the fault does not get worse.")
