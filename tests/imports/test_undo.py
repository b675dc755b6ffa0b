import random

import numpy as np
import pytest

from pvops.imports.models import Upload
from pvops.imports.services import uploads
from pvops.imports.services.uploads import layers
from pvops.monitoring.models import Summary
from pvops.readings.services import store
from pvops.solar.series import HOUR, Quantity, Series
from tests.readings.helpers import JUNE, file, hourly, rows


def lay(system, series):
    upload = Upload.objects.create(system=system, name="roof.csv", size=1, status=Upload.Status.STORED)
    layers.lay(upload, [series])
    return upload


def stored(system):
    return [row for series in store.read(system) for row in rows(series)]


@pytest.mark.parametrize("seed", range(8))
def test_undoing_in_any_order_leaves_what_the_other_uploads_alone_would_give(system, owner, seed):
    chance, before = random.Random(seed), hourly([7, 7, 7], hour=2)
    store.write(system, [before])
    given = [hourly([1, *chance.choices([1, 2, np.nan], k=4)], hour=chance.randrange(4)) for _ in range(4)]
    standing = {lay(system, series): series for series in given}
    for upload in chance.sample(list(standing), len(standing)):
        uploads.undo(actor=owner.actor, upload=upload)
        del standing[upload]
        expected = before
        for series in standing.values():
            expected = expected.overlaid(series)
        assert stored(system) == rows(expected)


def test_a_total_comes_back_once_nothing_lies_on_it(system, owner):
    day = Series.regular(Quantity.PRODUCTION, None, JUNE, 24 * HOUR, np.array([30.0]))
    store.write(system, [day])
    first, second = lay(system, hourly([1], hour=10)), lay(system, hourly([2], hour=12))
    uploads.undo(actor=owner.actor, upload=first)
    assert stored(system) == rows(hourly([2], hour=12))
    uploads.undo(actor=owner.actor, upload=second)
    assert stored(system) == rows(day)


def test_a_later_correction_from_elsewhere_stays(system, owner):
    upload = lay(system, hourly([1, 2]))
    store.write(system, [hourly([5])])
    uploads.undo(actor=owner.actor, upload=upload)
    assert stored(system) == rows(hourly([5]))


def test_the_analysis_follows_an_undo(system, owner, run_jobs):
    [upload] = uploads.accept(actor=owner.actor, system=system, files=[file()])
    run_jobs()
    assert Summary.objects.get().last_reading_at
    uploads.undo(actor=owner.actor, upload=upload)
    run_jobs()
    assert Summary.objects.get().last_reading_at is None
