from tests.routes.table import EVERYONE, SIGNED_IN, Route, form

ROUTES = {
    "operations:healthz": Route(get=EVERYONE),
    "operations:status": Route(),  # Nobody here is the administrator.
    "operations:retry_job": Route("job"),
    "operations:metrics": Route(),  # It takes a token of its own.
    "operations:delete_account": form("", SIGNED_IN),
    "api:me-export": Route(get=SIGNED_IN),
}
