"""How modules fail: by climate zone, and under snow."""

from pvops.sdk import FailureModel, Text, hookimpl
from pvops_module_failures import snow_load, zones


@hookimpl
def pvops_failure_models() -> list[FailureModel]:
    return [
        FailureModel(
            name="module-failures",
            title=Text("Module failures by climate"),
            question=Text("What goes wrong with modules in this climate, and how is it found?"),
            parameters=zones.Inputs,
            run=zones.run,
            example={"climate_zone": "D"},
            fill=zones.fill,
            modes=zones.modes,
            source="Andreassen et al. (2021), Drift og vedlikehold av solcelleanlegg i Norge, 3.3 and 4.2.1",
        ),
        FailureModel(
            name="snow-load",
            title=Text("Snow load"),
            question=Text("Could this snow crack the cells?"),
            parameters=snow_load.Inputs,
            run=snow_load.run,
            example={"snow_depth_cm": 100, "snow_density_kg_per_m3": 400, "min_temperature_c": -25},
            fill=snow_load.fill,
            source="Andreassen et al. (2021), Drift og vedlikehold av solcelleanlegg i Norge, 4.1.1",
        ),
    ]
