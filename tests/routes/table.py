"""The notation of the tables of who may do what.

A letter is a person: Anonymous, X the outsider, the owner's Read-only colleague, Owner, Installer, Grid company.
A method that a route does not name is refused to everyone.
"""

from dataclasses import dataclass, field

EVERYONE = "AXROIG"
SIGNED_IN = "XROIG"
MANAGERS = "XOIG"  # Each of their own organisation.
PARTIES = "ROIG"
NOT_GRID = "ROI"
EDITORS = "OI"


@dataclass
class Route:
    args: str = ""  # The records in its address, by their names in the world.
    get: str = ""
    post: str = ""
    put: str = ""
    patch: str = ""
    delete: str = ""
    # What to post. "@name" stands for a record's id. Without a body, a complaint about the input counts as let in.
    body: dict = field(default_factory=dict)
    # How it words a refusal that comes as a complaint about the input.
    refusal: str = "does not exist"
    query: dict = field(default_factory=dict)


def form(args, who, **more):
    return Route(args, get=who, post=who, **more)


def action(args, who, **body):
    return Route(args, post=who, body=body)


def collection(who="", /, **body):
    """Anyone signed in may list what is theirs. The markers show whether that is all they get."""
    return Route(get=SIGNED_IN, post=who, body=body)


def record(args, see, change="", delete=""):
    return Route(args, get=see, put=change, patch=change, delete=delete)
