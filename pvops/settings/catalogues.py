"""Where installed plugins keep their own translations."""

from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path


def plugin_catalogues() -> list[Path]:
    """The `locale` folder in each plugin's package. Nothing is imported, so a broken plugin cannot stop the start."""
    packages = sorted(
        {point.value.partition(":")[0].partition(".")[0].strip() for point in entry_points(group="pvops")}
    )
    specs = [find_spec(package) for package in packages if package.isidentifier()]
    folders = [Path(place) / "locale" for spec in specs if spec for place in spec.submodule_search_locations or ()]
    return [folder for folder in folders if folder.is_dir()]
