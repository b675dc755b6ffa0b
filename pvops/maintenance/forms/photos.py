from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from pvops.maintenance import photos


class PhotoInput(forms.FileInput):
    allow_multiple_selected = True


class PhotoField(forms.FileField):
    """Any number of photos. It cleans to a list for `services.attachments.attach`; bind the form to `request.FILES`."""

    def __init__(self, **kwargs: Any) -> None:
        # Naming the formats makes an iPhone convert its HEIC photos.
        widget = PhotoInput({"accept": "image/jpeg,image/png,image/webp"})
        hint = format_lazy(_("Up to {most} MB each. Where they were taken is not stored."), most=photos.MOST_MEGABYTES)
        usual: dict[str, Any] = {"label": _("Photos"), "required": False, "widget": widget, "help_text": hint}
        super().__init__(**usual | kwargs)

    def clean(self, data: Any, initial: Any = None) -> list[photos.Photo]:
        if not data and self.required:
            raise ValidationError(_("Choose at least one photo."))
        return photos.prepare_all(data or [])
