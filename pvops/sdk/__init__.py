"""All that a plugin needs, together with `pvops.solar`. No Django."""

from pvops.sdk.findings import DATA_KINDS, Confidence, Degradation, Finding
from pvops.solar.weather import Basis
from pvops.text import InputError, Text

__all__ = ["DATA_KINDS", "Basis", "Confidence", "Degradation", "Finding", "InputError", "Text"]
