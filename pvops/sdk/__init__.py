"""What most plugins need. docs/plugins.md lists the other public modules. No Django."""

from pvops.sdk.detectors import Detector, Stage
from pvops.sdk.findings import DATA_KINDS, Confidence, Degradation, Finding, Loss
from pvops.sdk.hooks import hookimpl
from pvops.sdk.kinds import FindingKind, OutsideCause, Symptom, Urgency
from pvops.sdk.models import Context, CostModel, FailureMode, FailureModel, Parameters, parameter
from pvops.sdk.records import Cost, Hours, InverterLife, Records, Trouble
from pvops.sdk.results import MONEY, Chart, Column, Figure, Result, Table
from pvops.sdk.subject import Flaw, Input, Subject, Unit
from pvops.solar.weather import Basis
from pvops.text import InputError, Text

__all__ = [
    "DATA_KINDS",
    "MONEY",
    "Basis",
    "Chart",
    "Column",
    "Confidence",
    "Context",
    "Cost",
    "CostModel",
    "Degradation",
    "Detector",
    "FailureMode",
    "FailureModel",
    "Figure",
    "Finding",
    "FindingKind",
    "Flaw",
    "Hours",
    "Input",
    "InputError",
    "InverterLife",
    "Loss",
    "OutsideCause",
    "Parameters",
    "Records",
    "Result",
    "Stage",
    "Subject",
    "Symptom",
    "Table",
    "Text",
    "Trouble",
    "Unit",
    "Urgency",
    "hookimpl",
    "parameter",
]
