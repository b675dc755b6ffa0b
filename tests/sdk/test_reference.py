from dataclasses import fields

import pytest

from pvops import sdk
from tools import reference


def test_the_reference_is_current():
    current = reference.PAGE.read_text("utf-8") == reference.page()
    assert current, f"{reference.PAGE} is stale. Run `make reference`."


@pytest.mark.parametrize("cls", [sdk.SystemData, sdk.Subsystem, sdk.Records, sdk.Hours, sdk.FindingKind, sdk.Finding])
def test_the_reference_has_a_row_for_every_field(cls):
    section = reference.page().split(f"### {cls.__name__}\n")[1].split("\n##")[0]
    assert [one.name for one in fields(cls) if f"\n| `{one.name}` |" not in section] == []


def test_a_row_gives_the_type_the_default_and_the_comment():
    assert "| `kwh_worth` | `float \\| None = None` | the mean worth of a produced kWh" in reference.page()
