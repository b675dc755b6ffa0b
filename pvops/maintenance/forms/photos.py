from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from pvops.maintenance import photos


class PhotoInput(forms.FileInput):
    allow_multiple_selected = True


class PhotoField(forms.FileField):
    """Any number of photos. It cleans to a list for `services.attachments.attach`; bind the form to `request.FILES`."""

    def __init__(self, **kwargs: Any) -> None:
        # Naming the formats makes an iPhone convert its HEIC photos.
        widget = PhotoInput({"accept": "image/jpeg,image/png,image/webp"})
        help_text = _("Up to %(megabytes)s MB each. Where they were taken is not stored.") % {
            "megabytes": photos.MOST_MEGABYTES
        }
        super().__init__(**{"label": _("Photos"), "required": False, "widget": widget, "help_text": help_text} | kwargs)

    def clean(self, data: Any, initial: Any = None) -> list[photos.Photo]:
        if not data and self.required:
            raise ValidationError(_("Choose at least one photo."))
        return photos.prepare_all(data or [])
