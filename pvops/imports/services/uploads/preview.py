"""A plan as the small JSON that the page and the API show. Sentences stay `Text`, for each reader's language."""

from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pvops.formats.contents import summary
from pvops.imports.services.uploads import inverters
from pvops.imports.services.uploads.planning import Plan
from pvops.readings.services.exchange import OF_AN_INVERTER
from pvops.solar.series import DAY, Quantity, Series

STEPS = ((4 * DAY, "hour", "h"), (400 * DAY, "day", "D"), (np.inf, "month", "MS"))


def describe(plan: Plan, zone: ZoneInfo) -> dict[str, Any]:
    order = list(Quantity)
    series = sorted(plan.series, key=lambda each: order.index(each.quantity))
    return {
        "series": [summary(each, zone) | {"resolution": int(np.median(each.end - each.start))} for each in series],
        "chart": _chart([each for each in series if each.quantity is series[0].quantity], zone) if series else None,
        "columns": [_column(column, plan) for column in plan.contents.columns],
        "understood": plan.contents.understood,
        "inverters": {written: plan.names.get(written) for written in plan.written},
        "replaces": plan.replaces,
        "questions": [question.to_json() | {"text": question.text.to_json()} for question in plan.questions],
        "doubts": [{"key": key, "text": text.to_json()} for key, text in plan.doubts],
    }


def _column(column: dict[str, Any], plan: Plan) -> dict[str, Any]:
    if column["quantity"] not in OF_AN_INVERTER:
        return column
    left_out = plan.names.get((column["component"] or "").partition("/")[0]) == inverters.SKIP
    return column | {"component": inverters.placed(column["component"], plan.names), "skip": column["skip"] or left_out}


def _chart(parts: list[Series], zone: ZoneInfo) -> dict[str, Any]:
    """One quantity by hour, day or month: the whole system's, or else that of its parts together."""
    parts = [each for each in parts if not each.component] or parts
    quantity = parts[0].quantity
    first, last = min(int(each.start[0]) for each in parts), max(int(each.end[-1]) for each in parts)
    usual = np.median(parts[0].end - parts[0].start)
    finest = 2 if usual > 20 * DAY else 1 if usual > DAY / 2 else 0
    step, frequency = next(each[1:] for each in STEPS[finest:] if last - first <= each[0])
    begin, end = (pd.Timestamp(moment, unit="s", tz=zone).tz_localize(None) for moment in (first, last - 1))
    begin = begin.replace(day=1).normalize() if step == "month" else begin.floor(frequency)
    starts = pd.date_range(begin, end, freq=frequency).to_pydatetime()
    edges = np.array([*(moment.replace(tzinfo=zone).timestamp() for moment in starts), last])

    def within(series: Series, amounts: np.ndarray) -> np.ndarray:
        running = np.cumsum(amounts)
        times = np.column_stack([series.start, series.end]).ravel()
        return np.diff(np.interp(edges, times, np.column_stack([running - amounts, running]).ravel()))

    seconds = np.sum([within(each, each.end - each.start) for each in parts], axis=0)
    if quantity.is_summed:
        values = np.sum([within(each, each.values) for each in parts], axis=0)
    else:
        values = np.sum([within(each, each.values * (each.end - each.start)) for each in parts], axis=0)
        values /= np.maximum(seconds, 1)
    return {
        "quantity": quantity.value,
        "step": step,
        "starts": [moment.isoformat() for moment in starts],
        "values": [
            round(value, 3) if known else None for value, known in zip(values.tolist(), seconds > 0, strict=True)
        ],
    }
