from pvops.assets.models.grants import Grant, Invitation
from pvops.assets.models.parts import Array, Equipment, Inverter, Module, Part
from pvops.assets.models.systems import Role, System
from pvops.assets.models.warranties import Warranty

__all__ = ["Array", "Equipment", "Grant", "Inverter", "Invitation", "Module", "Part", "Role", "System", "Warranty"]
