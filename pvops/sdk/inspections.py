"""What someone measured on the roof, as `Subject.inspections` holds it."""

from pvops.solar.inspections import PATTERNS, Inspection, IVCurve, ThermalAnomaly

__all__ = ["PATTERNS", "IVCurve", "Inspection", "ThermalAnomaly"]
