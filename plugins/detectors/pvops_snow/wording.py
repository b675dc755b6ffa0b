"""What a snow finding says."""

from dataclasses import replace

from pvops.sdk import Confidence, Finding, Text


def worded(finding: Finding, inverter: str | None) -> Finding:
    what = Text("the modules of inverter {name}", name=inverter) if inverter else Text("the modules")
    since = finding.start.date()
    if finding.end is None:
        summary = Text("Snow seems to have covered {what} since {since}.", what=what, since=since)
        advice = Text(
            "Do not climb onto the roof. If you can see that the modules are bare, look at the inverter instead."
        )
    else:
        summary = Text("Snow covered {what} {period}.", what=what, period=finding.period)
        advice = Text("Nothing needs doing: snow is a normal loss.")
    if finding.confidence is Confidence.SUSPECTED:
        summary = Text.join(summary, Text("This is judged from the season and the loss, with no record of snowfall."))
    return replace(finding, summary=summary, advice=advice)
