from django import template

from pvops.formats import limits
from pvops.imports.services.files import TOO_LARGE

register = template.Library()


@register.inclusion_tag("imports/sending.html")
def sending() -> dict[str, object]:
    """For a form with a file: a refusal of one that is too large, and a progress bar. It needs upload.js."""
    return {"most_bytes": str(limits.FILE_BYTES), "too_large": TOO_LARGE}
