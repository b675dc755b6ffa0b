"""What an outage finding says."""

from collections.abc import Sequence
from dataclasses import replace

from pvops.sdk import Finding, Subsystem, Text
from pvops_outage.outage import Outage


def worded(outage: Outage, everyone: Sequence[Subsystem]) -> Finding:
    summary, advice = _summary(outage, _subject(outage.subsystems, everyone)), _advice(outage)
    if outage.may_be_snow:
        summary = Text.join(summary, Text("Snow on the modules would look the same, but nothing shows that any fell."))
        advice = Text.join(advice, Text("If snow lay on the modules, there is no fault."))
    return replace(outage.finding, summary=Text.join(summary, *_unseen(outage)), advice=advice)


def _subject(struck: Sequence[Subsystem], everyone: Sequence[Subsystem]) -> Text:
    if len(struck) == 1:
        return struck[0].label
    if len(struck) == len(everyone):
        return Text("The whole system")
    return Text("Each of the inverters {names}", names=", ".join(sorted(one.name or "" for one in struck)))


def _summary(outage: Outage, what: Text) -> Text:
    finding, since = outage.finding, outage.finding.start.date()
    if finding.end is None and outage.in_part:
        return Text("{what} has stopped again and again in good light since {since}.", what=what, since=since)
    if finding.end is None:
        return Text("{what} has produced nothing since {since}, although there was light.", what=what, since=since)
    if outage.in_part:
        return Text("{what} stopped more than once in good light {period}.", what=what, period=finding.period)
    if finding.start.date() == finding.end.date():
        first, last = (f"{when:%H:%M}" for when in (finding.start, finding.end))
        return Text(
            "{what} gave little or nothing from about {first} to {last} on {day}, although there was light.",
            what=what,
            first=first,
            last=last,
            day=since,
        )
    return Text("{what} produced nothing {period}, although there was light.", what=what, period=finding.period)


def _advice(outage: Outage) -> Text:
    if outage.finding.cause == "trips":
        return Text(
            "Read the inverter's error log. Insulation faults on damp mornings and overheating are common causes."
        )
    if outage.finding.end is None:
        return Text(
            "Look at the inverter's display and its fuse. If it shows an error or stays dark, call your installer."
        )
    return Text("It runs again. If nobody knows why it stopped, read the inverter's error log.")


def _unseen(outage: Outage) -> list[Text]:
    """Which part of it no readings show."""
    sentences = []
    if outage.unseen_days:
        sentences.append(
            Text("Readings are missing for {days} of these days, which are counted as lost.", days=outage.unseen_days)
        )
    if outage.seen_until:
        sentences.append(
            Text("It was seen until {day}. Then the readings ceased, so the rest is not known.", day=outage.seen_until)
        )
    return sentences
