"""Checks what is to be attached. A photo becomes a JPEG of its pixels and nothing else: no position, no script."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from pvops.maintenance.models import Attachment

MOST_MEGABYTES = 20
MOST_MEGAPIXELS = 60
MOST_AT_ONCE = 10
FORMATS = ("JPEG", "PNG", "WEBP")
LONG_SIDE = 2560  # Enough to read a serial number.
PREVIEW_SIDE = 480
PDF_TAIL_BYTES = 4096  # A PDF without its end mark in these was cut off.


@dataclass(frozen=True)
class Prepared:
    name: str
    content_type: str
    data: bytes
    preview: bytes = b""
    width: int | None = None
    height: int | None = None


def prepare_all(uploads: "Sequence[Prepared | File[Any]]", *, pdf_too: bool = True) -> list[Prepared]:
    if len(uploads) > MOST_AT_ONCE:
        raise ValidationError(_("Add at most %(most)s files at a time.") % {"most": MOST_AT_ONCE})
    return [one if isinstance(one, Prepared) else prepare(one, pdf_too=pdf_too) for one in uploads]


def prepare(upload: "File[Any]", *, pdf_too: bool = True) -> Prepared:
    """The content decides what it is, and the stored name gets the ending to match."""
    path = PurePosixPath("".join(filter(str.isprintable, upload.name or "")) or "file")
    named = {"name": path.name[:100], "megabytes": MOST_MEGABYTES, "megapixels": MOST_MEGAPIXELS}
    if upload.size > MOST_MEGABYTES * 2**20:
        raise ValidationError(_("%(name)s is too large. A file may be up to %(megabytes)s MB.") % named)
    upload.seek(0)
    data = upload.read()
    if pdf_too and data.startswith(b"%PDF-") and b"%%EOF" in data[-PDF_TAIL_BYTES:]:
        return Prepared(f"{path.stem[:100]}.pdf", Attachment.Type.PDF, data)
    try:
        picture = _pixels(Image.open(io.BytesIO(data), formats=FORMATS))
    except Image.DecompressionBombError:
        raise ValidationError(_("%(name)s is too large. A photo may have %(megapixels)s megapixels.") % named) from None
    except (OSError, SyntaxError, ValueError):
        if pdf_too:
            raise ValidationError(
                _("%(name)s is not a JPEG, PNG, WebP or PDF file, or it is damaged.") % named
            ) from None
        raise ValidationError(_("%(name)s is not a JPEG, PNG or WebP photo, or it is damaged.") % named) from None
    size, whole = picture.size, _jpeg(picture)
    picture.thumbnail((PREVIEW_SIDE, PREVIEW_SIDE))
    return Prepared(f"{path.stem[:100]}.jpg", Attachment.Type.PHOTO, whole, _jpeg(picture), *size)


def _pixels(image: Image.Image) -> Image.Image:
    image.draft("RGB", (LONG_SIDE, LONG_SIDE))  # A large JPEG is then decoded at a fraction of its size.
    if image.width * image.height > MOST_MEGAPIXELS * 10**6:
        raise Image.DecompressionBombError
    image.thumbnail((LONG_SIDE, LONG_SIDE))
    upright = ImageOps.exif_transpose(image).convert("RGBA")
    bare = Image.new("RGB", upright.size, "white")
    bare.paste(upright, mask=upright)
    return bare


def _jpeg(picture: Image.Image) -> bytes:
    encoded = io.BytesIO()
    picture.save(encoded, "JPEG", quality=85)
    return encoded.getvalue()
