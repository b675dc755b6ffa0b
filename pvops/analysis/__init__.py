"""One system's readings and weather in, findings and losses out. No Django. `pipeline.analyse` shows the stages."""

from pvops.analysis.calibration import Calibration
from pvops.analysis.inputs import AnalysisInput
from pvops.analysis.pipeline import analyse, calibrate
from pvops.analysis.result import Analysis

__all__ = ["Analysis", "AnalysisInput", "Calibration", "analyse", "calibrate"]

from pvops.analysis import _aliases  # noqa: F401
