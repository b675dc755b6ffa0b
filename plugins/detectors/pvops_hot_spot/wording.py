"""The advice that goes with every sign of a hot spot in readings."""

from pvops.sdk import Text

INSPECT = Text("Have the modules inspected with a thermal camera on a sunny day. Readings alone cannot show heat.")
