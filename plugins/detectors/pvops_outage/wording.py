"""What an outage finding says."""

from dataclasses import replace

from pvops.sdk import Finding, Text


def worded(finding: Finding, what: Text) -> Finding:
    since = finding.start.date()
    if finding.cause == "trips":
        summary = Text("{what} has stopped again and again in good light since {since}.", what=what, since=since)
        advice = Text(
            "Read the inverter's error log. Insulation faults on damp mornings and overheating are common causes."
        )
    elif finding.end is None:
        summary = Text("{what} has produced nothing since {since}, although there was light.", what=what, since=since)
        advice = Text(
            "Look at the inverter's display and its fuse. If it shows an error or stays dark, call your installer."
        )
    else:
        summary = Text(
            "{what} produced nothing {period}, although there was light.",
            what=what,
            period=finding.period,
        )
        advice = Text("It runs again. If nobody knows why it stopped, read the inverter's error log.")
    return replace(finding, summary=summary, advice=advice)
