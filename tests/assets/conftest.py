import pytest

from pvops.assets.models import Array


@pytest.fixture
def inverter(system):
    return system.inverters.get()


@pytest.fixture
def array(system):
    return Array.objects.get(inverter__system=system)
