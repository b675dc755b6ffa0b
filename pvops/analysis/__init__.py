"""One system's readings and weather in, findings and losses out. No Django."""

from pvops.analysis.evidence import Evidence
from pvops.analysis.result import Analysis
from pvops.analysis.run import analyse

__all__ = ["Analysis", "Evidence", "analyse"]
