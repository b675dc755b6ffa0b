from typing import TYPE_CHECKING, Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from pvops.assets.validators import validate_finite

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


def optional_number(
    label: "StrOrPromise", low: float, high: float, help_text: "StrOrPromise" = ""
) -> "models.FloatField[float | None, float | None]":
    """A measure within bounds, which is None when nobody knows it."""
    validators: list[Any] = [validate_finite, MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)
