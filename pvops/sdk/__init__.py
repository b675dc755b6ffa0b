"""What most plugins need. docs/plugins.md lists the other public modules. No Django."""

from pvops.sdk.detectors import Detector, Stage
from pvops.sdk.findings import DATA_KINDS, Confidence, Degradation, Finding, Loss
from pvops.sdk.hooks import hookimpl
from pvops.sdk.kinds import FindingKind, OutsideCause, Symptom, Urgency
from pvops.sdk.models import Context, CostModel, FailureMode, FailureModel, Parameters, parameter
from pvops.sdk.records import Cost, Hours, InverterLife, Records, Trouble
from pvops.sdk.results import MONEY, Chart, Column, Figure, Result, Table
from pvops.sdk.system_data import DCInput, QualityFlag, Subsystem, SystemData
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
    "DCInput",
    "Degradation",
    "Detector",
    "FailureMode",
    "FailureModel",
    "Figure",
    "Finding",
    "FindingKind",
    "Hours",
    "InputError",
    "InverterLife",
    "Loss",
    "OutsideCause",
    "Parameters",
    "QualityFlag",
    "Records",
    "Result",
    "Stage",
    "Subsystem",
    "Symptom",
    "SystemData",
    "Table",
    "Text",
    "Trouble",
    "Urgency",
    "hookimpl",
    "parameter",
]

from pvops.sdk import _aliases  # noqa: F401
