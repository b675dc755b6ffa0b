"""What a model's name says about a part, when the catalogue knows it."""

from collections.abc import Mapping
from typing import Any

from pvops.assets.models import Array, Inverter, Module, Part
from pvops.solar import catalogue


def with_ratings(part: Part, changes: Mapping[str, Any], *, overrule: bool = False) -> dict[str, Any]:
    """`changes`, and the ratings of the model that they name. A given value wins; a stored one, unless overruled."""
    filled = dict(changes)
    for name, rating in _ratings(part, changes).items():
        if not changes.get(name, None if overrule else getattr(part, name)):
            filled[name] = rating
    return filled


def _ratings(part: Part, changes: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(part, Inverter) and (inverter := catalogue.find_inverter(changes.get("model", ""))):
        return {"ac_kw": inverter.ac_kw, "efficiency": inverter.efficiency}
    if isinstance(part, Module) and (module := catalogue.find_module(changes.get("model", ""))):
        return {"watts": module.watts, "technology": module.technology}
    if isinstance(part, Array) and changes.keys() & {"module_model", "module_count"}:
        if not (module := catalogue.find_module(changes.get("module_model", part.module_model))):
            return {}
        count = changes.get("module_count", part.module_count)
        size = {"kwp": round(count * module.watts / 1000, 3)} if count else {}
        return {"technology": module.technology, "gamma_pdc": module.gamma_pdc, **size}
    return {}
