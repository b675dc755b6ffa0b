from urllib.parse import urlencode

import pytest

from pvops.assets.validators import gs1_check_digit
from pvops.jobs.services.queueing import run_next


def point(number):
    digits = f"7070575{number:010}"
    return f"{digits}{gs1_check_digit(digits)}"


A, B, C = map(point, (1, 2, 3))


def post(party, kind, body, headers=None, **options):
    body = body.encode() if isinstance(body, str) else body
    return party.api.post(
        f"/api/v1/imports/{kind}/?{urlencode(options)}", body, content_type="text/csv", headers=headers
    )


def send(party, kind, body, **options):
    """The finished import, with its report under `problems`."""
    response = post(party, kind, body, **options)
    assert response.status_code == 202, response.text
    while run_next("bulk"):
        pass
    state = party.api.get(response["Location"]).json()
    return state | {"problems": party.api.get(response["Location"] + "problems/").json()["results"]}


def counts(state):
    return tuple(state[name] for name in ("status", "added", "changed", "unchanged", "rejected"))


def said(state):
    return {problem["row"]: problem["message"] for problem in state["problems"]}


@pytest.fixture
def fleet(grid):
    send(grid, "register", f"metering_point_id,kwp\n{A},5\n{B},8\n")
    return list(grid.organisation.systems.order_by("pk"))
