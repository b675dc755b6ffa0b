"""What is particular to the exports of known meters, portals and weather services."""

from pvops.sdk.formats import Format
from pvops.sdk.hooks import hookimpl
from pvops_vendors import inverters, meters, services


@hookimpl
def pvops_formats() -> list[Format]:
    return [*meters.FORMATS, *inverters.FORMATS, *services.FORMATS]
