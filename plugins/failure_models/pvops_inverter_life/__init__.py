"""How long inverters last: by age, and by climate."""

from pvops.sdk import FailureModel, Text, hookimpl
from pvops_inverter_life import life, life_inputs, temperature


@hookimpl
def pvops_failure_models() -> list[FailureModel]:
    return [
        FailureModel(
            name="inverter-life",
            title=Text("Inverter life"),
            question=Text("How likely is the inverter to fail soon, and how many replacements lie ahead?"),
            parameters=life_inputs.Inputs,
            run=life.run,
            example={"horizon_years": 14},
            fill=life_inputs.fill,
            modes=life.modes,
            source="Andreassen et al. (2021), Drift og vedlikehold av solcelleanlegg i Norge, 4.2.2",
        ),
        FailureModel(
            name="inverter-temperature",
            title=Text("Climate and inverter life"),
            question=Text("Does an inverter last longer in this climate than in another?"),
            parameters=temperature.Inputs,
            run=temperature.run,
            example={"climate": "trondheim", "reference_climate": "manchester"},
            fill=temperature.fill,
            source="Andreassen et al. (2021), Drift og vedlikehold av solcelleanlegg i Norge, 4.4.1",
        ),
    ]
