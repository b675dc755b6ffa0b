"""What is particular to the exports of known meters, portals and weather services."""

from pvops.sdk import hookimpl
from pvops.sdk.formats import Format
from pvops_vendors import inverters, meters, services


@hookimpl
def pvops_formats() -> list[Format]:
    return [*meters.FORMATS, *inverters.FORMATS, *services.FORMATS]
