"""What a quality flag says, by its cause."""

from datetime import date

from pvops.sdk import QualityFlag, Text


def summary_and_advice(flag: QualityFlag, since: date) -> tuple[Text, Text]:
    count = round(abs(flag.size))
    logger = Text("Check the logger or portal that the readings come from.")
    sensor = Text("Look at the light sensor: is it clean, level, unshaded and free of snow?")
    if flag.cause.endswith("clock"):
        what = Text("the readings") if flag.cause == "clock" else Text("the light sensor's readings")
        summary = (
            Text(
                "From {since}, {what} are {hours} h late by the sun: a clock or time zone is wrong.",
                since=since,
                what=what,
                hours=count,
            )
            if flag.size > 0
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
    what = Text("Inverter {name}", name=flag.component) if flag.component else Text("The system")
    return {
        "before_installation": (
            Text(
                "{what} has readings from {since}, before it was installed by the record ({kwh} kWh). They are "
                "counted.",
                what=what,
                since=since,
                kwh=count,
            ),
            Text(
                "Correct the installation date of the inverter and its arrays, or record the inverter that it "
                "replaced. If the readings belong elsewhere, undo their upload."
            ),
        ),
        "after_removal": (
            Text(
                "{what} has readings from {since}, after it was removed by the record ({kwh} kWh). They are counted.",
                what=what,
                since=since,
                kwh=count,
            ),
            Text(
                "Correct the removal date, or record the inverter that replaced it. If the readings belong "
                "elsewhere, undo their upload."
            ),
        ),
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
            Text("The light sensor drifts by {rate:+.1f} % a year. The analysis allows for it.", rate=flag.size),
            Text("Clean the sensor and have it calibrated."),
        ),
    }[flag.cause]
