"""The stages of an analysis, in order: clean → fit → apply → detect → account."""

from pvops.analysis.account import account
from pvops.analysis.apply import apply
from pvops.analysis.calibration import Calibration
from pvops.analysis.clean import clean
from pvops.analysis.detect import detect
from pvops.analysis.fit import fit
from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.result import Analysis
from pvops.sdk.host.plugins import Plugins, load_plugins


def analyse(given: AnalysisInput, plugins: Plugins | None = None, calibration: Calibration | None = None) -> Analysis:
    """Judges the given days by a `calibration` from `calibrate`, or else by one that is fitted on those same days.

    Raises InputError if there is nothing to analyse. A plugin's exception is returned, not raised.
    """
    readings = clean(given, calibration.sensor_drift if calibration else None)
    calibration = calibration or fit(readings)
    data = apply(calibration, readings)
    detected = detect(data, plugins or load_plugins())
    return account(readings, calibration, detected)


def calibrate(given: AnalysisInput) -> Calibration:
    """What the system gives in good health, fitted on the given days, to be stored and applied to others."""
    return fit(clean(given))
