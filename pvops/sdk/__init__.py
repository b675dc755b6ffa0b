"""All that a plugin needs, together with `pvops.solar`. No Django."""

from pvops.sdk.detectors import Detector, Stage
from pvops.sdk.findings import DATA_KINDS, Confidence, Degradation, Finding
from pvops.sdk.hooks import hookimpl
from pvops.sdk.subject import Flaw, Input, Subject, Unit
from pvops.solar.weather import Basis
from pvops.text import InputError, Text

__all__ = [
    "DATA_KINDS",
    "Basis",
    "Confidence",
    "Degradation",
    "Detector",
    "Finding",
    "Flaw",
    "Input",
    "InputError",
    "Stage",
    "Subject",
    "Text",
    "Unit",
    "hookimpl",
]
