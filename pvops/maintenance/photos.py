"""Turns an uploaded picture into a JPEG that holds its pixels and nothing else: no position, no script."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

MOST_MEGABYTES = 20
MOST_MEGAPIXELS = 60
MOST_AT_ONCE = 10
FORMATS = ("JPEG", "PNG", "WEBP")
LONG_SIDE = 2560  # Enough to read a serial number.
PREVIEW_SIDE = 480


@dataclass(frozen=True)
class Photo:
    name: str
    width: int
    height: int
    data: bytes
    preview: bytes


def prepare(upload: "File[Any]") -> Photo:
    path = PurePosixPath("".join(filter(str.isprintable, upload.name or "")) or "photo")
    named = {"name": path.name[:100], "megabytes": MOST_MEGABYTES, "megapixels": MOST_MEGAPIXELS}
    if upload.size > MOST_MEGABYTES * 2**20:
        raise ValidationError(_("%(name)s is too large. A photo may be up to %(megabytes)s MB.") % named)
    try:
        upload.seek(0)
        picture = _pixels(Image.open(upload, formats=FORMATS))
    except Image.DecompressionBombError:
        raise ValidationError(_("%(name)s is too large. A photo may have %(megapixels)s megapixels.") % named) from None
    except (OSError, SyntaxError, ValueError):
        raise ValidationError(_("%(name)s is not a JPEG, PNG or WebP photo, or it is damaged.") % named) from None
    size, data = picture.size, _jpeg(picture)
    picture.thumbnail((PREVIEW_SIDE, PREVIEW_SIDE))
    return Photo(f"{path.stem[:100]}.jpg", *size, data, _jpeg(picture))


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


def prepare_all(uploads: "Sequence[Photo | File[Any]]") -> list[Photo]:
    if len(uploads) > MOST_AT_ONCE:
        raise ValidationError(_("Add at most %(most)s photos at a time.") % {"most": MOST_AT_ONCE})
    return [one if isinstance(one, Photo) else prepare(one) for one in uploads]
