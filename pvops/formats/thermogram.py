"""The warm places in a picture of temperatures. It does not recognise modules, so they should fill the picture."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from pvops.solar.series import Bools, Floats

LEAST_K = 2.0  # below this, a camera's own unevenness
AREA_MOST_K = 12.0  # an idle module sheds a fifth more heat; a large area warmer than this is no fault
MAX_SPOTS = 20


@dataclass(frozen=True, kw_only=True)
class Spot:
    pixel: tuple[int, int]  # column and row, from the top left
    pattern: str
    delta_t_k: float
    glare: bool = False


def warm_spots(celsius: Floats) -> list[Spot]:
    """The warmest first. An even picture gives its warmest point, so that a clean inspection is on record too."""
    celsius = np.where(np.isfinite(celsius), celsius, np.nanmedian(celsius))
    if min(celsius.shape) >= 60:  # a lone pixel is then a flaw of the camera; in a small matrix it may be a cell
        celsius = ndimage.median_filter(celsius, 3)
    excess, limit = _above_usual(celsius)
    warm = excess > limit
    # Pieces that only a frame or a gap divides are one place.
    joined = ndimage.maximum_filter(warm, 1 + 2 * (min(celsius.shape) // 100))
    labels, count = ndimage.label(joined)
    if not count:
        row, column = np.unravel_index(excess.argmax(), excess.shape)
        return [Spot(pixel=(int(column), int(row)), pattern="cell", delta_t_k=round(float(excess.max()), 1))]
    peaks = ndimage.maximum(excess, labels, np.arange(1, count + 1))
    return [_spot(excess, warm & (labels == label + 1)) for label in np.argsort(-peaks)[:MAX_SPOTS]]


def _above_usual(celsius: Floats) -> tuple[Floats, float]:
    """Each pixel's excess over the modules' usual temperature, and the excess that stands out from their spread."""
    modules = celsius.ravel()
    while True:
        # Modules in the sun are much warmer than sky and ground, so a large warm part of the picture is the modules.
        warmer = modules[modules > np.quantile(modules, 0.25) + AREA_MOST_K]
        if len(warmer) < 0.15 * celsius.size:
            break
        modules = warmer
    usual = np.median(modules)
    return celsius - usual, max(LEAST_K, 4 * 1.4826 * float(np.median(np.abs(modules - usual))))


def _spot(excess: Floats, inside: Bools) -> Spot:
    places, values = np.argwhere(inside), excess[inside]
    level, peak = float(np.median(values)), float(values.max())
    narrow, long = np.sqrt(np.linalg.eigvalsh(np.cov(places.T, bias=True)) + 1 / 12)
    even = level <= AREA_MOST_K and peak - level < 5 and len(values) >= 0.005 * excess.size
    if even and long > 2.5 * narrow:
        pattern = "substring"
    elif even and (len(values) > 0.05 * excess.size or long > 1.4 * narrow):
        pattern = "module"
    else:
        pattern = "cell"
    row, column = places[values.argmax()] if pattern == "cell" else places.mean(axis=0)
    return Spot(
        pixel=(int(column), int(row)),
        pattern=pattern,
        delta_t_k=round(peak if pattern == "cell" else level, 1),
        glare=pattern == "cell" and (_crosses_gaps(excess, inside) or _has_halo(excess, inside)),
    )


def _has_halo(excess: Floats, inside: Bools) -> bool:
    """A hot cell has a sharp edge. A reflection's glow reaches further than a lens blurs."""
    radius = np.sqrt(inside.sum() / np.pi)
    if radius < 6 or inside.all():
        return False
    away = ndimage.distance_transform_edt(~inside)
    ring = excess[(away > radius / 2) & (away <= radius)]
    return bool(len(ring) and np.quantile(ring, 0.9) > np.median(excess[inside]) / 3)


def _crosses_gaps(excess: Floats, inside: Bools) -> bool:
    """Heat stops at a module's edge. A reflection runs on across the gaps, and fades away from one middle."""
    pieces, count = ndimage.label(inside)
    if count < 3:
        return False
    places = np.argwhere(inside)
    distance = np.linalg.norm(places - np.average(places, axis=0, weights=excess[inside] ** 2), axis=1)
    large = np.bincount(pieces[inside]) >= 0.03 * len(places)
    near = distance <= np.median(distance)
    return bool(
        large.sum() >= 3 and not near.all() and excess[inside][near].mean() > 1.1 * excess[inside][~near].mean()
    )
