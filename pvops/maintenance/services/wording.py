"""Inspection results in words, for pages and PDFs alike."""

from django.utils.translation import gettext as _

from pvops.maintenance.models import InspectionResult
from pvops.web.text import number


def measured(result: InspectionResult) -> str:
    """The figures of a result. A visual one has none."""
    words = []
    if result.delta_t_k is not None:
        warm = {"what": result.get_pattern_display(), "kelvin": number(result.delta_t_k, 1)}
        words.append(_("%(what)s, %(kelvin)s K warmer") % warm)
    if result.glare:
        words.append(_("probably a reflection"))
    if result.curve:
        volts, amperes = zip(*result.curve, strict=True)
        power = max(volt * ampere for volt, ampere in result.curve)
        peaks = {"watts": number(power), "volts": number(max(volts)), "amperes": number(max(amperes))}
        words.append(_("At most %(watts)s W, %(volts)s V and %(amperes)s A") % peaks)
    irradiance = result.inspection.poa_global if result.poa_global is None else result.poa_global
    if words and irradiance is not None:
        words.append(_("at %(irradiance)s W/m²") % {"irradiance": number(irradiance)})
    if result.inactive_pct is not None:
        words.append(_("%(share)s %% of the area is inactive") % {"share": number(result.inactive_pct)})
    if result.insulation_mohm is not None:
        words.append(f"{number(result.insulation_mohm)} MΩ")
    if result.test_voltage_v is not None:
        words.append(_("tested at %(volts)s V") % {"volts": number(result.test_voltage_v)})
    return ", ".join(words)
