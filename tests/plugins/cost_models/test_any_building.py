import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.sdk import InputError
from pvops.sdk.host.parameters import declared
from tests.plugins.cost_models.buildings import MODELS, house, notes
from tests.plugins.cost_models.support import run
from tests.plugins.cost_models.test_any_inputs import edges


@pytest.mark.parametrize("name", MODELS)
@settings(derandomize=True, deadline=None, max_examples=20)
@given(data=st.data())
def test_inputs_at_the_ends_of_their_ranges_give_finite_figures_or_say_why_not(name, data):
    choices = {key: st.sampled_from(edges(field)) for key, field in declared(MODELS[name].parameters).items()}
    with contextlib.suppress(InputError):
        result = run(name, **data.draw(st.fixed_dictionaries({}, optional=choices)))
        assert all(figure.value is not None or figure.absent for figure in result.figures)


@pytest.mark.parametrize("name", MODELS)
def test_the_result_says_whose_hours_it_rests_on(name):
    assert "typical profile" in notes(run(name))
    assert "typical profile" in notes(run(name, house(hours=None, kwp=None)))
    assert "typical profile" not in notes(run(name, house()))
    short = notes(run(name, house(days=300)))
    assert "too short" in short and "November, December" in short


@pytest.mark.parametrize("name", MODELS)
def test_a_year_of_zeros_is_no_crash(name):
    hours = house().hours
    zeros = np.zeros_like(hours.production)
    result = run(name, house(hours=replace(hours, production=zeros, consumption=zeros, spot_price=zeros)))
    assert result.values["cost_per_year"] > 0
