import math

from pvops.sdk import MONEY, Context, FailureMode, FailureModel, Figure, Parameters, Result, Text, parameter


class Inputs(Parameters):
    mean_life: float = parameter(25, Text("Mean life"), Text("years"), ge=1, le=100)
    cost: float = parameter(1500, Text("Cost of a new fan"), MONEY, ge=0)


def run(given: Inputs, context: Context) -> Result:
    risk = 100 * (1 - math.exp(-5 / given.mean_life))
    return Result(
        headline=Text("The risk that the fan fails within five years is {risk:.0f} %.", risk=risk),
        figures=[Figure("risk_pct", risk, Text("Risk within five years"), "%")],
        notes=[Text("An old fan is taken to be as good as a new one.")],
    )


def modes(given: Inputs, kwp: float) -> list[FailureMode]:
    return [
        FailureMode(
            "fan", Text("Fan"), lambda random, ages: ages + random.exponential(given.mean_life, ages.shape), given.cost
        )
    ]


MODEL = FailureModel(
    name="fan-life",
    title=Text("Fan life"),
    question=Text("How likely is the inverter's fan to fail?"),
    parameters=Inputs,
    run=run,
    modes=modes,
)
