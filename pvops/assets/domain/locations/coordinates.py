"""Coordinates as people write them, and as maps put them in links."""

import re
from urllib.parse import unquote_plus

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_NUMBER = r"\d+(?:[.,]\d+)?"
_MINUTE = "['\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}]"
_SECOND = f'(?:["\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}]|{_MINUTE}{{2}})'
_ANGLE = rf"([+-]?{_NUMBER})(?: ?[°º](?: ?({_NUMBER}) ?{_MINUTE}(?: ?({_NUMBER}) ?{_SECOND})?)?)?"
_SIDE = "[NSEWØV]"  # Ø and V are east and west in the Nordic languages.
_PAIRS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_ANGLE}(?P<one>)[,; ]+{_ANGLE}(?P<other>)",
        rf"{_ANGLE} ?(?P<one>{_SIDE})[,; ]*{_ANGLE} ?(?P<other>{_SIDE})",
        rf"(?P<one>{_SIDE}) ?{_ANGLE}[,; ]*(?P<other>{_SIDE}) ?{_ANGLE}",
    )
]
_DEGREES = r"(-?\d+(?:\.\d+)?)"
# A marked point comes before the middle of the view.
_IN_LINKS = [
    re.compile(pattern.replace("DEGREES", _DEGREES))
    for pattern in (
        r"!3dDEGREES!4dDEGREES",
        r"[?&]mlat=DEGREES&mlon=DEGREES",
        r"(?:[?&](?:q|query|coordinate)=|/(?:place|search)/|^geo:)DEGREES, ?DEGREES",
        r"(?:/@|[?&](?:ll|center|cp)=)DEGREES[,~]DEGREES",
        r"[#&]map=[\d.]+/DEGREES/DEGREES",
        r"[?&#]lat=DEGREES&(?:lon|lng)=DEGREES",
    )
]


def read(typed: str) -> tuple[float, float] | None:
    """Latitude and longitude, or None for words, which may name a town."""
    text = " ".join(typed.replace("\N{MINUS SIGN}", "-").split()).strip("()")
    if re.match(r"geo:|\S+\.[a-z]{2,}/|https?:", text, re.IGNORECASE):
        return _from_link(unquote_plus(text))
    # "59,91" is one number, however well it would split into two.
    if not re.fullmatch(r"-?\d+(,\d+){1,2}", text):
        for pattern in _PAIRS:
            if match := pattern.fullmatch(text):
                return _from_pair(match)
    if not re.search(r"[^\W\d_]{2}|^[^\W\d_]\b(?! ?\d)", text):
        raise ValidationError(_("Give both coordinates, such as 59.91, 10.75, or the name of a town."))
    return None


def _from_link(link: str) -> tuple[float, float]:
    for pattern in _IN_LINKS:
        if (match := pattern.search(link)) and _on_earth(position := (float(match[1]), float(match[2]))):
            return position
    raise ValidationError(
        _("This link holds no latitude and longitude. Press and hold or right-click the map, and copy the numbers.")
    )


def _from_pair(match: re.Match[str]) -> tuple[float, float]:
    numbers = [part for at, part in enumerate(match.groups(), 1) if at not in match.re.groupindex.values()]
    one, other = match["one"].upper(), match["other"].upper()
    if one and (one in "NS") == (other in "NS"):
        raise ValidationError(_("One coordinate must be north or south, and the other east or west."))
    position = _angle(one, *numbers[:3]), _angle(other, *numbers[3:])
    if one and other in "NS":
        position = position[1], position[0]
    if not _on_earth(position):
        raise ValidationError(_("The latitude must lie within ±90 degrees, and the longitude within ±180."))
    return position


def _angle(side: str, *parts: str | None) -> float:
    written = [part or "0" for part in parts]
    degrees, minutes, seconds = (abs(float(part.replace(",", "."))) for part in written)
    if max(minutes, seconds) >= 60:
        raise ValidationError(_("Minutes and seconds must be below 60."))
    angle = round(degrees + minutes / 60 + seconds / 3600, 6)
    return -angle if written[0].startswith("-") or side in ("S", "W", "V") else angle


def _on_earth(position: tuple[float, float]) -> bool:
    return abs(position[0]) <= 90 and abs(position[1]) <= 180
