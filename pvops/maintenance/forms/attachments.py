from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from pvops.maintenance.services import files
from pvops.web.forms import FilesInput, Form

PHOTO_TYPES = "image/jpeg,image/png,image/webp"  # Naming them makes an iPhone convert its HEIC photos.


class AttachmentsField(forms.FileField):
    """It cleans to a list for `services.attachments.attach`. Bind the form to `request.FILES`."""

    def __init__(self, *, pdf_too: bool = True, required: bool = False) -> None:
        self.pdf_too = pdf_too
        hint = _("Up to {most} MB each. Where a photo was taken is not stored.")
        privacy = _("An installer's PDFs are seen only by it and the owner.") if pdf_too else ""
        super().__init__(
            label=_("Photos or PDFs") if pdf_too else _("Photos"),
            required=required,
            widget=FilesInput({"accept": f"{PHOTO_TYPES},application/pdf" if pdf_too else PHOTO_TYPES}),
            help_text=format_lazy("{} {}", format_lazy(hint, most=files.MOST_MEGABYTES), privacy),
        )

    def clean(self, data: Any, initial: Any = None) -> list[files.Prepared]:
        if not data and self.required:
            raise ValidationError(_("Choose at least one file."))
        return files.prepare_all(data or [], pdf_too=self.pdf_too)


class AttachmentsForm(Form):
    attached = AttachmentsField(required=True)
