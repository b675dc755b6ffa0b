"""Words the flaws that were found before the comparison."""

from collections.abc import Iterator
from dataclasses import replace

from pvops.sdk import Basis, Confidence, Finding, Flaw, Subject, Text

APART = 14 * 24  # hours; flaws of one cause that are closer have one origin
LEAST_SENSOR_DAYS = 3


def flaws(subject: Subject) -> Iterator[Finding]:
    for flaw in _joined(subject.flaws):
        if flaw.cause in ("sensor_off", "sensor_spike") and flaw.size < LEAST_SENSOR_DAYS:
            continue
        summary, advice = _words(flaw, subject)
        yield Finding(
            kind="data_quality",
            cause=flaw.cause,
            component=flaw.component,
            start=subject.grid.hour_start(flaw.first),
            end=subject.hour_end(flaw.last),
            confidence=Confidence.SUSPECTED
            if flaw.cause in ("sensor_off", "sensor_step", "sensor_drift")
            else Confidence.LIKELY,
            basis=Basis.SENSOR if flaw.cause.startswith("sensor") else Basis.CLEAR_SKY,
            summary=summary,
            advice=advice,
        )


def _joined(found: tuple[Flaw, ...]) -> list[Flaw]:
    joined: list[Flaw] = []
    for flaw in sorted(found, key=lambda flaw: (flaw.cause, flaw.component or "", flaw.first)):
        last = joined[-1] if joined else None
        if last and (last.cause, last.component) == (flaw.cause, flaw.component) and flaw.first - last.last < APART:
            size = last.size if flaw.cause.endswith("clock") else last.size + flaw.size
            joined[-1] = replace(last, last=max(last.last, flaw.last), size=size)
        else:
            joined.append(flaw)
    return joined


def _words(flaw: Flaw, subject: Subject) -> tuple[Text, Text]:
    since, count = subject.grid.date_of(flaw.first // 24), round(abs(flaw.size))
    logger = Text("Check the logger or portal that the readings come from.")
    sensor = Text("Look at the light sensor: is it clean, level, unshaded and free of snow?")
    if flaw.cause.endswith("clock"):
        what = Text("the readings") if flaw.cause == "clock" else Text("the light sensor's readings")
        summary = (
            Text(
                "From {since}, {what} are {hours} h late by the sun: a clock or time zone is wrong.",
                since=since,
                what=what,
                hours=count,
            )
            if flaw.size > 0
            else Text(
                "From {since}, {what} are {hours} h early by the sun: a clock or time zone is wrong.",
                since=since,
                what=what,
                hours=count,
            )
        )
        return summary, Text(
            "The analysis allows for it. Check the logger's time zone and summer time, and the system's longitude."
        )
    return {
        "stuck": (
            Text(
                "From {since}, the meter repeated one value for longer than sunlight can. Those readings are left out.",
                since=since,
            ),
            logger,
        ),
        "spike": (
            Text(
                "From {since}, some readings are far beyond what the system can give ({count} in all). They are left "
                "out.",
                since=since,
                count=count,
            ),
            logger,
        ),
        "sensor_stuck": (
            Text("From {since}, the light sensor was stuck at one value. It is not used for that time.", since=since),
            sensor,
        ),
        "sensor_spike": (
            Text("From {since}, the light sensor gave impossible values. They are left out.", since=since),
            sensor,
        ),
        "sensor_off": (
            Text(
                "From {since}, the light sensor disagreed with the other evidence on {count} days. It is not used for "
                "them.",
                since=since,
                count=count,
            ),
            sensor,
        ),
        "sensor_step": (
            Text(
                "From {since}, the light sensor read at another level than before. The analysis allows for it.",
                since=since,
            ),
            sensor,
        ),
        "sensor_drift": (
            Text("The light sensor drifts by {rate:+.1f} % a year. The analysis allows for it.", rate=flaw.size),
            Text("Clean the sensor and have it calibrated."),
        ),
    }[flaw.cause]
