"""What a system's pages say about its weather, and taking up the horizon that is offered."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets import services as assets
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.sdk.sources import Credit
from pvops.sources.models import Climate, WeatherCell
from pvops.sources.services import installed
from pvops.sources.services.status import Failure, service_failure
from pvops.sources.services.weather.cells import cell_of
from pvops.sources.services.weather.fetching import history_source
from pvops.text import Text


def credit_of(cell: WeatherCell | None) -> Credit | None:
    if cell is None or cell.changed_at is None:
        return None
    if cell.simulated:
        return Credit(Text("The weather is simulated"))
    source = installed.weather_sources().get(cell.source)
    return (source and source.credit) or Credit(Text("Weather from {source}", source=cell.source))


def failure_of(cell: WeatherCell | None) -> Failure | None:
    return service_failure("weather", history_source(), cell) if cell and not cell.simulated else None


def climate_of(cell: WeatherCell | None) -> Climate | None:
    return Climate.objects.filter(cell=cell).first() if cell else None


def offered_horizon(system: System) -> list[float]:
    """Only ever offered, since it is seen from the middle of the cell and the roof may lie in another valley."""
    climate = None if system.horizon else climate_of(cell_of(system))
    return (climate and climate.horizon) or []


def accept_horizon(*, actor: Actor, system: System) -> System:
    require_edit(actor, system)
    if not (horizon := offered_horizon(system)):
        raise ValidationError(_("The system has a horizon already, or none has been fetched for its area."))
    return assets.update_system(actor=actor, system=system, horizon=horizon)
