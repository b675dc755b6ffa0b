"""What a snow finding says."""

from dataclasses import replace

from pvops.sdk import Confidence, Finding, Text


def worded(finding: Finding, inverter: str | None, *, may_be_stop: bool) -> Finding:
    """It names both causes where it `may_be_stop`, and where no weather speaks for snow."""
    what = Text("the modules of inverter {name}", name=inverter) if inverter else Text("the modules")
    guessed = finding.confidence is Confidence.SUSPECTED
    if may_be_stop or guessed:
        summary = Text(
            "Either snow on {what} or a fault in the inverter has taken the output {period}.",
            what=what,
            period=finding.period,
        )
        advice = (
            Text(
                "See from the ground whether the modules are covered, and do not climb onto the roof. If they are "
                "bare, look at the inverter's display and its fuse. pvops looks again at the thaw."
            )
            if finding.end is None
            else Text("If there was no snow then, read the inverter's error log.")
        )
    elif finding.end is None:
        summary = Text("Snow seems to have covered {what} since {since}.", what=what, since=finding.start.date())
        advice = Text(
            "Do not climb onto the roof. If you can see that the modules are bare, look at the inverter instead."
        )
    else:
        summary = Text("Snow covered {what} {period}.", what=what, period=finding.period)
        advice = Text("Nothing needs doing: snow is a normal loss.")
    if guessed:
        summary = Text.join(summary, Text("This is judged from the season and the loss, with no record of snowfall."))
    return replace(finding, summary=summary, advice=advice)
