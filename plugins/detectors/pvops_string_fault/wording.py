"""What a string fault says, by its cause."""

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
