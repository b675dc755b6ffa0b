"""Every change to the records. Each function checks the actor's right, and stores all or nothing."""

from pvops.assets.services.grants import accept_invitation, cancel_invitation, find_invitation, grant, invite, withdraw
from pvops.assets.services.parts import add_part, delete_part, replace_part, update_part
from pvops.assets.services.systems import create_from_description, create_system, delete_system, update_system

__all__ = [
    "accept_invitation",
    "add_part",
    "cancel_invitation",
    "create_from_description",
    "create_system",
    "delete_part",
    "delete_system",
    "find_invitation",
    "grant",
    "invite",
    "replace_part",
    "update_part",
    "update_system",
    "withdraw",
]
