"""What one kWp would make on each face of the roof, going by what the present system has made."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pvops.sdk import Records, Text, measured, typical, usual
from pvops.sdk.profiles import Need, Year, year_of
from pvops.solar.hourly import ratio
from pvops.solar.series import Floats
from pvops_sizing.inputs import Inputs
from pvops_sizing.search import Layout

NEEDS = (Need.PRODUCTION, Need.CONSUMPTION, Need.SPOT)
STEP = 15  # degrees between the orientations that are tried
EAST = 90
CLEAREST = 1.1  # times the usual clear sky


@dataclass(frozen=True)
class Face:
    share: float  # of the system's kWp
    tilt: float
    azimuth: float


@dataclass(frozen=True, eq=False)
class Roof:
    year: Year
    tilt: float
    present: list[Face]
    level: Floats | float = 1  # of the modelled output, for each day

    @classmethod
    def of(cls, records: Records | None, tilt: float) -> "Roof":
        year = year_of(records, NEEDS, kwp=1)
        roof = cls(year, tilt, _faces(records) or [Face(1, tilt, 180 if year.latitude >= 0 else 0)])
        return roof._as_measured() if roof.measured else roof

    @property
    def measured(self) -> bool:
        return Need.PRODUCTION in self.year.own and bool(self.year.production.any())

    @property
    def sunny_side(self) -> int:
        return 180 if self.year.latitude >= 0 else 0

    def output(self, *azimuths: float) -> Floats:
        """Of one kWp, shared evenly between these faces."""
        return self._output([Face(1 / len(azimuths), self.tilt, azimuth) for azimuth in azimuths])

    def present_output(self) -> Floats:
        """Of one kWp placed as the present system is."""
        return self.year.production if self.measured else self._output(self.present)

    def yielding(self, kwh_per_kwp: float) -> Self:
        """Scaled so that the sunny side gives this much in a year."""
        return replace(self, level=self.level * kwh_per_kwp / max(self.output(self.sunny_side).sum(), 1e-9))

    def layouts(self, inputs: Inputs) -> list[Layout]:
        """The sunny side alone, then east and west, then the other pairs of opposite faces."""
        name = Text("south") if self.sunny_side else Text("north")
        found = [Layout(name, self.sunny_side, 1, self.output(self.sunny_side), max(1, inputs.room(0.5)))]
        for azimuth in sorted(range(0, 180, STEP), key=lambda one: abs(one - EAST)):
            turned = Text("{first}° and {second}° from north", first=azimuth, second=azimuth + 180)
            name = {EAST: Text("east and west"), 0: Text("north and south")}.get(azimuth, turned)
            found.append(Layout(name, azimuth, 2, self.output(azimuth, azimuth + 180), inputs.room()))
        return found

    def _output(self, faces: list[Face]) -> Floats:
        made = sum(face.share * self.year.kwh_per_kwp(face.tilt, face.azimuth) for face in faces)
        return np.asarray(made * self.level)

    def _as_measured(self) -> "Roof":
        """Under the sky that explains each day's production, so that no weather record is needed."""
        sky, made = self.year.sky, self.year.production.sum(axis=1, keepdims=True)
        clear = typical.clear_ghi(sky)

        def under(clearness: Floats) -> Roof:
            light = sky.split(clearness * clear)
            return replace(self, year=replace(self.year, light=light))

        def daily(roof: Roof) -> Floats:
            return np.asarray(roof._output(self.present).sum(axis=1, keepdims=True))

        clearness = np.full(made.shape, CLEAREST / 2)
        for halving in range(2, 10):
            clearness = clearness + np.where(daily(under(clearness)) < made, 1, -1) * CLEAREST / 2**halving
        found = under(clearness)
        return replace(found, level=np.nan_to_num(ratio(made, daily(found))).clip(max=2))


def _faces(records: Records | None) -> list[Face]:
    inverters = [one for one in records.system.inverters if one.removed is None] if records else []
    faces = [
        Face(array.kwp, array.tilt, array.azimuth)
        for inverter in inverters
        for array in inverter.arrays
        if array.kwp and array.tilt is not None and array.azimuth is not None and array.removed is None
    ]
    return [replace(face, share=face.share / sum(one.share for one in faces)) for face in faces]


def fill(records: Records) -> Mapping[str, Any]:
    faces = _faces(records)
    tilt = max(faces, key=lambda face: face.share).tilt if faces else None
    tilt = tilt if tilt is not None and tilt <= 60 else None  # steeper than that, it is on a wall
    roof = Roof.of(records, Inputs().tilt if tilt is None else tilt)
    sunny = float(roof.output(roof.sunny_side).sum()) if roof.measured and records.kwp else 0
    return measured.known(
        tilt=tilt,
        present_kwp=records.kwp,
        export_limit_kw=records.system.export_limit_kw,
        yield_kwh_per_kwp=sunny if 1 <= sunny <= 4000 else usual.yield_at(records.system.latitude),
        electricity_kwh=float(roof.year.consumption.sum()) if Need.CONSUMPTION in roof.year.own else None,
    )
