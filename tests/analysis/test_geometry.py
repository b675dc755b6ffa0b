from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, calibrate
from pvops.analysis.fit.nameplate import sound_level
from pvops.solar.geometry import misfit_by_day
from tests.analysis.roofs import run_of, with_arrays

YEAR = {"first": date(2023, 1, 1), "days": 365}
UNKNOWN = {"kwp": None, "tilt": None, "azimuth": None}


def nameplate_of(run, **record):
    return (
        calibrate(AnalysisInput(system=with_arrays(run.system, **record), series=run.readings)).equipment[0].nameplate
    )


def test_a_days_level_counts_only_as_far_as_haze_can_move_it():
    model, day = np.array([[1.0, 3.0, 1.0, 3.0]]), np.array([0, 0, 1, 1])
    assert misfit_by_day(model, np.array([2.0, 6.0, 2.0, 6.0]), day) == pytest.approx(0)
    assert misfit_by_day(model, np.array([2.0, 6.0, 1.0, 3.0]), day) == pytest.approx(0.15 / 2)
    assert misfit_by_day(model, np.array([2.0, 6.0, 0.2, 0.6]), day) == pytest.approx(0.15 / 2)
    assert misfit_by_day(model, np.array([2.0, 2.0, 2.0, 2.0]), day) == pytest.approx(0.5)


def test_the_size_is_that_of_the_sound_days_however_few():
    faulty = np.full(10, -0.7)
    assert sound_level(faulty, np.append(faulty, [0.0, 0.0])) == 0
    assert sound_level(faulty, np.append(faulty, 0.0)) == -0.7  # one day may be a glitch


@pytest.mark.parametrize("share", [0.5, 0.9])
@pytest.mark.parametrize(("start", "end"), [(date(2023, 5, 10), date(2023, 9, 1)), (date(2023, 4, 25), None)])
def test_a_deep_loss_passes_neither_for_a_tilt_nor_for_a_smaller_size(share, start, end):
    run = run_of(sim.StepLoss(start=start, end=end, share=share), roof={"tilt": 30, "azimuth": 200}, **YEAR)
    assert nameplate_of(run).inferred == ()
    (array,) = nameplate_of(run, **UNKNOWN).inverters[0].arrays
    assert (array.tilt, array.azimuth) == pytest.approx((30, 200), abs=10)
    assert array.kwp == pytest.approx(9.6, rel=0.15)
