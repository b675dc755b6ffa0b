"""The stages of an analysis, in order: clean → fit → apply → detect → account, for each metering; then merge."""

from dataclasses import replace

from pvops.analysis.account import account
from pvops.analysis.apply import apply
from pvops.analysis.calibration import Calibration
from pvops.analysis.clean import clean
from pvops.analysis.clean.batteries import without_battery
from pvops.analysis.clean.false_zeros import without_false_zeros
from pvops.analysis.clean.meterings import Metering, meterings, notes_on
from pvops.analysis.detect import detect
from pvops.analysis.fit import fit
from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.merge import merge
from pvops.analysis.result import Analysis
from pvops.analysis.sight import sight_of
from pvops.sdk.host.plugins import Plugins, load_plugins
from pvops.text import Text


def analyse(given: AnalysisInput, plugins: Plugins | None = None, calibration: Calibration | None = None) -> Analysis:
    """Judges the given days by a `calibration` from `calibrate`, or else by one that is fitted on those same days.

    Raises InputError if there is nothing to analyse. A plugin's exception is returned, not raised.
    """
    given, corrections = _corrected(given)
    used, plugins = meterings(given), plugins or load_plugins()
    analyses = [_analyse(given, one, plugins, calibration and calibration.at(one.at)) for one in used]
    merged = merge(used, analyses, given.system.inverter_names)
    first, *others = (one.calibration for one in analyses if one.calibration)
    notes = (*notes_on(used, given.system), *corrections, *merged.notes)
    return replace(merged, notes=notes, calibration=calibration or replace(first, others=tuple(others)))


def _corrected(given: AnalysisInput) -> tuple[AnalysisInput, list[Text]]:
    """With production as the modules gave it, where other series show that it is not, and notes that say so."""
    given, on_zeros = without_false_zeros(given)
    given, on_battery = without_battery(given)
    return given, [*on_zeros, *on_battery]


def _analyse(given: AnalysisInput, metering: Metering, plugins: Plugins, calibration: Calibration | None) -> Analysis:
    drift, limits = (calibration.sensor_drift, calibration.export_limits) if calibration else (None, None)
    readings = clean(given, drift, metering, limits)
    calibration = calibration or fit(readings)
    data = apply(calibration, readings)
    detected = detect(data, plugins)
    return replace(account(readings, calibration, detected), sight=sight_of(given, detected.data))


def calibrate(given: AnalysisInput) -> Calibration:
    """What the system gives in good health, fitted on the given days, to be stored and applied to others."""
    given, _ = _corrected(given)
    first, *others = (fit(clean(given, None, one)) for one in meterings(given))
    return replace(first, others=tuple(others))
