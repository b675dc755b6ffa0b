"""What a string fault says, by its cause."""

from collections.abc import Sequence
from datetime import date

from pvops.sdk import Text

ADVICE = {
    "dead": Text(
        "Have an electrician check the string's fuse, connectors and cable. A broken DC connection can arc, so do not "
        "touch it."
    ),
    "reverse": Text(
        "Call your installer today. Reverse current heats the modules, and means a short circuit or strings of "
        "unequal length."
    ),
    "unused": Text("If nobody has rewired the inverter, have the input checked."),
    "weak": Text("Look for new shade or dirt on these modules. If there is none, have the string measured."),
}


def summary(cause: str, name: str, since: date, depth: float) -> Text:
    """`depth` is the share of its current that the string lost."""
    return {
        "dead": Text(
            "From {since}, the string on input {name} carried no current while the others did.", name=name, since=since
        ),
        "reverse": Text(
            "From {since}, current ran backwards through the string on input {name}.", name=name, since=since
        ),
        "unused": Text(
            "From {since}, input {name} carried no current, but output did not fall. Its string may have been moved.",
            name=name,
            since=since,
        ),
        "weak": Text(
            "From {since}, the string on input {name} carried {share:.0f} % less current than usual beside the others.",
            name=name,
            since=since,
            share=100 * depth,
        ),
    }[cause]


def rewired(left: Sequence[str], taken: Sequence[str], seen: date) -> Text:
    return Text(
        "The strings were rewired, as first seen on {day}: from {left} to {taken}. That is no fault. If the arrays' "
        "records name their DC inputs, bring them up to date.",
        day=seen,
        left=", ".join(sorted(left)),
        taken=", ".join(sorted(taken)),
    )


def first_used(name: str, day: date) -> Text:
    return Text(
        "Input {name} first carried current on {day}. If it had modules before that, their string was dead until then.",
        name=name,
        day=day,
    )


def or_on(names: Sequence[str]) -> Text:
    return Text(
        "Other strings were moved at the same time, so it may instead be one that was on {names}.",
        names=", ".join(sorted(names)),
    )
