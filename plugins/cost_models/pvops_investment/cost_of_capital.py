"""The discount rate that suits a project's risk, by the capital asset pricing model."""

from pvops.sdk import Chart, Column, Context, CostModel, Figure, Parameters, Result, Table, Text, parameter


class Inputs(Parameters):
    risk_free_pct: float = parameter(
        2.25, Text("Safe interest rate"), "%", ge=-10, le=100, help=Text("What a ten-year government bond pays.")
    )
    market_premium_pct: float = parameter(
        5.6,
        Text("Extra return on shares"),
        "%",
        ge=0,
        le=50,
        help=Text("What the stock market is expected to give above the safe rate."),
    )
    beta: float = parameter(
        0.7,
        Text("Risk of a similar company (beta)"),
        ge=-3,
        le=10,
        help=Text("How far its share price moves when the stock market moves by 1 %."),
    )
    debt_to_equity: float = parameter(
        0,
        Text("That company's debt against its own capital"),
        ge=0,
        le=100,
        help=Text("0.5 means half as much debt as own capital. Use 0 if the beta is already cleared of debt."),
    )
    tax_pct: float = parameter(22, Text("Tax on profit"), "%", ge=0, le=100, help=Text("The company tax rate."))
    debt_share_pct: float = parameter(
        50, Text("Share paid with a loan"), "%", ge=0, le=100, help=Text("Of your own project's price.")
    )
    debt_rate_pct: float = parameter(
        3.75, Text("Interest on the loan"), "%", ge=-10, le=100, help=Text("Each year, before tax.")
    )
    extra_premium_pct: float = parameter(
        1.3,
        Text("Extra for other risks"),
        "%",
        ge=-20,
        le=50,
        help=Text("For a project that is small or hard to sell."),
    )


def run(inputs: Inputs, context: Context) -> Result:
    tax = inputs.tax_pct / 100
    beta = inputs.beta / (1 + (1 - tax) * inputs.debt_to_equity)
    risk = beta * inputs.market_premium_pct
    capm = inputs.risk_free_pct + risk
    levered = capm - inputs.debt_share_pct / 100 * tax * inputs.debt_rate_pct
    rate = capm + inputs.extra_premium_pct
    parts = Table(
        "parts",
        Text("What the rate is made of"),
        [Column("part", Text("Part")), Column("pct", Text("Each year"), "%")],
        [
            (Text("Safe interest rate"), inputs.risk_free_pct),
            (Text("Market risk"), risk),
            (Text("Other risks"), inputs.extra_premium_pct),
            (Text("Together"), rate),
        ],
    )
    return Result(
        headline=Text("A project with this risk should return at least {rate:.1f} % a year.", rate=rate),
        figures=[
            Figure("discount_rate_pct", rate, Text("Return to ask for (discount rate)"), "%"),
            Figure("capm_rate_pct", capm, Text("For market risk alone (CAPM)"), "%"),
            Figure("levered_rate_pct", levered, Text("For market risk, less the tax saved on the loan"), "%"),
            Figure("unlevered_beta", beta, Text("Risk without debt (unlevered beta)")),
        ],
        tables=[parts],
        charts=[Chart("parts", ["pct"], "bar")],
        notes=[
            Text(
                "The return to ask for leaves out the tax saved on the loan. It includes inflation if the safe rate "
                "does."
            ),
            Text(
                "The suggested rates are Norway's in 2022. Seven listed renewable energy companies then had betas of "
                "0.2 to 1.3 without debt, so the risk is a rough guess."
            ),
        ],
    )


MODEL = CostModel(
    name="cost-of-capital",
    title=Text("Return to ask for"),
    question=Text("Which discount rate suits the risk?"),
    parameters=Inputs,
    run=run,
    source="Nybø 2022",
)
