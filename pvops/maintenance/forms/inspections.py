import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.forms.base import RecordForm, organisation_field
from pvops.assets.models import System
from pvops.maintenance.models import Inspection, InspectionResult
from pvops.maintenance.services.inspections import REQUIRED
from pvops.maintenance.services.work_orders import own_contractors


class InspectionForm(RecordForm):
    def __init__(self, *args: Any, actor: Actor, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.record:
            self.fields["organisation"] = organisation_field(own_contractors(actor, system))
        orders = forms.ModelChoiceField(system.work_orders.all(), required=False, label=_("Work order"))
        self.take(Inspection, Inspection.DETAILS, work_order=orders)


class CurveField(forms.CharField):
    widget = forms.Textarea

    def to_python(self, value: Any) -> Any:
        points = []
        for row, line in enumerate((super().to_python(value) or "").splitlines(), 1):
            if not line.strip():
                continue
            # A comma separates the two only when nothing else does.
            cells = re.split(r",?[\s;]+" if re.search(r"[\s;]", line.strip()) else ",", line.strip())
            try:
                volts, amperes = (float(cell.replace(",", ".")) for cell in cells)
            except ValueError:
                raise ValidationError(_("Line %(row)s is not a voltage and a current.") % {"row": row}) from None
            points.append([volts, amperes])
        return points


class ResultForm(RecordForm):
    def __init__(self, *args: Any, inspection: Inspection, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        curve = CurveField(label=_("Points"), help_text=_("Volts and amperes, one point on each line: 31.2 8.4"))
        measures = InspectionResult.MEASURES[inspection.kind]
        self.take(InspectionResult, ("component", "label", *measures, "verdict", "note"), curve=curve)
        for name in REQUIRED[inspection.kind]:
            self.fields[name].required = True


class ResultFileForm(RecordForm):
    file = forms.FileField(
        label=_("File"),
        help_text=_("A table of anomalies, a radiometric FLIR image, a matrix of temperatures, or an I-V curve."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.take(InspectionResult, ("component", "label"))
